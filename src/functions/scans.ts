import type { Kernel } from "../engines/block.js";
import * as kernels from "../engines/js/scans.js";
import { byMerging, wideCumsum } from "../engines/js/wide.js";
import { ARRAYS } from "../engines/wasm/binary.js";
import { orInfinity, wholeNumber } from "../input/rules.js";
import { declare, option, type Scan, type Shared, type Task } from "./declaration.js";
import { ordered } from "./order.js";
import { WIDE_MAX, WIDE_MIN } from "./picks.js";
import { type Merge, type State, state } from "./state.js";
import { compensable, mergeWideProducts } from "./sums.js";

// A scan writes a result for a NaN element too, so a scan's nan-form needs a kernel of its own.

type Running = (task: Pick<Task, "skipNaN" | "wide">) => State;

function running(
  name: "cumsum" | "cumprod",
  value: number,
  narrow: Kernel,
  wideKernel: Kernel,
  wideWasm?: State["wasm"],
): Running {
  return ({ skipNaN, wide }) => {
    const base = wide ? wideKernel : narrow;
    const kernel = skipNaN ? kernels.withNaNAs(value, base) : base;
    if (!wide)
      return state({
        name,
        slots: { value },
        kernel,
        wasm: { kernel: skipNaN ? `nan${name}` : name, binary: ARRAYS },
      });
    return state({ name, slots: { value, count: 0, rest: 0 }, kernel, wasm: skipNaN ? undefined : wideWasm });
  };
}

function runningExtreme(name: "cummin" | "cummax", sign: 1 | -1, { merge }: State): Scan["state"] {
  return ({ skipNaN, exact }) =>
    exact
      ? state({
          name,
          slots: { value: NaN, position: -1, rest: 0 },
          kernel: byMerging(merge as Merge, "position", true, skipNaN),
        })
      : state({
          name,
          slots: { value: skipNaN ? NaN : sign * Infinity },
          kernel: kernels.cumExtreme(sign, skipNaN),
          wasm: { kernel: skipNaN ? `nan${name}` : name, binary: ARRAYS },
        });
}

const fillOptions = {
  /** `ffill`, `bfill`: the most NaN in a row to fill. */
  limit: option<number | undefined>(orInfinity(wholeNumber(0)), undefined),
  ...ordered,
} as const;

function filling(name: "ffill" | "bfill", step: 1 | -1): Scan<typeof fillOptions>["state"] {
  const backward = step < 0;
  return ({ exact, options: { limit = Infinity } }) =>
    exact || limit < Infinity
      ? state({
          name: "limitedFill",
          slots: { value: NaN, filled: 0, rest: 0 },
          kernel: kernels.carryUpTo(step, limit),
          pass: { backward },
        })
      : state({
          name,
          slots: { value: NaN },
          kernel: kernels.carry(step),
          wasm: { kernel: name, binary: ARRAYS },
          pass: { backward },
        });
}

const scan = { kind: "scan", fill: NaN, type: "value", options: ordered } as const satisfies Shared<Scan>;
const runningSum = running("cumsum", 0, kernels.cumsum, wideCumsum, { kernel: "wideCumsum" });
const RUNNING_COUNT = state({
  name: "cumcount",
  slots: { count: 0 },
  kernel: kernels.cumcount,
  wasm: { kernel: "cumcount", binary: ARRAYS },
  reads: "nothing",
});

export const cumsum = declare({
  ...scan,
  name: "cumsum",
  onIntegers: { kernel: "integerCumsum", identity: 0n },
  options: { ...compensable, ...ordered },
  state: ({ skipNaN, wide, options }) => runningSum({ skipNaN, wide: wide || options.compensated }),
});
export const cumprod = declare({
  ...scan,
  name: "cumprod",
  state: running("cumprod", 1, kernels.cumprod, byMerging(mergeWideProducts, "count", true)),
});
export const cummin = declare({
  ...scan,
  name: "cummin",
  takes: ["strings"],
  state: runningExtreme("cummin", 1, WIDE_MIN),
});
export const cummax = declare({
  ...scan,
  name: "cummax",
  takes: ["strings"],
  state: runningExtreme("cummax", -1, WIDE_MAX),
});
export const ffill = declare({
  ...scan,
  name: "ffill",
  takes: ["strings"],
  noNanForm: true,
  options: fillOptions,
  state: filling("ffill", 1),
});
export const bfill = declare({
  ...scan,
  name: "bfill",
  takes: ["strings"],
  noNanForm: true,
  options: fillOptions,
  state: filling("bfill", -1),
});
export const cumcount = declare({
  kind: "scan",
  name: "cumcount",
  fill: -1,
  type: "int32",
  takes: ["scalar", "objects"],
  options: ordered,
  noNanForm: true,
  state: () => RUNNING_COUNT,
});
