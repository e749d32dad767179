import type { Kernel } from "../engines/block.js";
import * as kernels from "../engines/js/scans.js";
import { byMerging } from "../engines/js/wide.js";
import { WIDE_MAX, WIDE_MIN } from "./picks.js";
import { mergeWideProducts, mergeWideSums } from "./sums.js";
import type { Merge, Scan } from "./types.js";

const scan = { kind: "scan", fill: NaN, type: "value" } as const;

function running(name: string, neutral: number, narrow: Kernel, mergeWide: Merge): Scan {
  return {
    ...scan,
    runner({ skipNaN, wide }) {
      const plain = wide ? byMerging(mergeWide, "count", true) : narrow;
      const kernel = skipNaN ? kernels.withNaNAs(neutral, plain) : plain;
      if (wide) return { name: "wide", identity: [neutral, 0, 0], kernel, rest: 2 };
      return { name: skipNaN ? `nan${name}` : name, identity: [neutral], kernel };
    },
  };
}

function runningExtreme(name: string, sign: 1 | -1, wide: typeof WIDE_MIN): Scan {
  return {
    ...scan,
    runner({ skipNaN, exact }) {
      if (exact)
        return { ...wide, identity: [NaN, -1, 0], kernel: byMerging(wide.merge, "position", true, skipNaN) };
      const kernel = kernels.cumExtreme(sign, skipNaN);
      return { name: skipNaN ? `nan${name}` : name, identity: [skipNaN ? NaN : sign * Infinity], kernel };
    },
  };
}

function filling(name: string, step: 1 | -1): Scan {
  const narrow = { name, identity: [NaN], kernel: kernels.carry(step) };
  const wide = { name: "wide", identity: [NaN, 0], kernel: kernels.carryWide(step), rest: 1 };
  return { ...scan, noNanForm: true, backward: step < 0, runner: ({ exact }) => (exact ? wide : narrow) };
}

export const cumsum: Scan = {
  ...running("cumsum", 0, kernels.cumsum, mergeWideSums),
  options: ["compensated"],
};
export const cumprod = running("cumprod", 1, kernels.cumprod, mergeWideProducts);
export const cummin = runningExtreme("cummin", 1, WIDE_MIN);
export const cummax = runningExtreme("cummax", -1, WIDE_MAX);
export const ffill = filling("ffill", 1);
export const bfill = filling("bfill", -1);

export const cumcount: Scan = {
  kind: "scan",
  fill: -1,
  type: "int32",
  noNanForm: true,
  ignoresValues: true,
  runner: () => ({ name: "cumcount", identity: [0], kernel: kernels.cumcount }),
};
