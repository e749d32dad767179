import { withWorkspace } from "../engines/workspace.js";
import { bracket } from "../input/describe.js";
import { type DType, isBigInt, valueType } from "../input/dtypes.js";
import { checkCells, product } from "../input/limits.js";
import { positionsOf } from "../input/objects.js";
import { copySettings, type Settings } from "../input/options.js";
import { anything, checkOptions, wholeNumber } from "../input/rules.js";
import type { Inputs } from "../layout/forms.js";
import { SPARSE_REMEDY } from "../layout/layout.js";
import { presentAll } from "../output/present.js";
import { prepare } from "../run/call.js";
import { derive } from "../run/derive.js";
import { mapPositions } from "../run/fold.js";
import { type Plan, planFolds } from "../run/plan.js";
import { checkUsed, isMergeable, type Request, resolveRequests, toTasks } from "../run/requests.js";
import { damaged, pack, unpack } from "./bytes.js";
import { checkFit, type Extent, joinExtents, shiftOf } from "./extent.js";
import { checkHeader, type Header } from "./header.js";
import { summarize } from "./summarize.js";
import { type Part, Totals } from "./totals.js";

/** How a keyed part comes in. */
export interface Admission {
  /** Moves its groups to where they belong among the ledger's. */
  regroup(part: Part): Part;
  /** Called once it is in. */
  admit(): void;
}

function mergeableRequests(settings: Settings): Request[] {
  if (settings.weights !== undefined) {
    throw new TypeError("weights belong to a chunk, not to the accumulator; pass them with each chunk");
  }
  const requests = resolveRequests(settings);
  const refused = toTasks(requests, settings, "float64").find((task) => !isMergeable(task));
  if (!refused) return requests;
  if (refused.reduction.kind === "fold")
    throw new TypeError(`func "${refused.name}" needs a merge function to be accumulated`);
  throw new TypeError(
    `func ${refused.name} needs whole groups, which an accumulator never holds; use aggregate, ` +
      'or createPool from "ndarray-groupies/parallel"',
  );
}

/** What both kinds of accumulator keep: merged states, and what is known of the data behind them. */
export class Ledger {
  readonly #settings: Settings;
  readonly #requests: readonly Request[];
  #extent: Extent | undefined;
  #totals: Totals | undefined;

  constructor(settings: Settings) {
    this.#settings = copySettings(settings);
    this.#requests = mergeableRequests(this.#settings);
    // An empty result shows up a bad size or fill now, not after all the data.
    checkCells([settings.size ?? 0].flat(), "size", SPARSE_REMEDY);
    this.#present(this.#blankTotals("float64", [0]), undefined);
  }

  /** Adds a chunk, which `read` lays out for the accumulator's settings and the chunk's weights. */
  add(read: (settings: Settings) => Inputs, options: unknown, admission?: Admission): void {
    checkOptions(options, { start: wholeNumber(0, Number.MAX_SAFE_INTEGER - 2 ** 31), weights: anything });
    const { start, weights } = (options ?? {}) as { start?: number; weights?: unknown };
    if (weights !== undefined) checkUsed("weights", this.#requests);
    const settings = { ...this.#settings, weights };
    const { inputs, tasks, objects } = prepare(read(settings), this.#requests, settings, true);
    if (objects && tasks.some(({ reduction }) => reduction.type === "value")) {
      throw new TypeError(
        "values holds strings or objects, but an accumulator keeps only numbers; use aggregate",
      );
    }
    const values = objects ? positionsOf(inputs.values, true) : inputs.values;
    const { before, after, rows } = inputs.layout;
    const extent = {
      type: valueType(values.store.type),
      before,
      after,
      flat: inputs.flat,
      rows,
      end: (start ?? 0) + rows,
      anchored: start !== undefined,
      blank: inputs.values.store.isBlank || undefined,
    };
    const source = { ...inputs, values, layout: { ...inputs.layout, firstRow: start } };
    withWorkspace(settings.engine, values.length, (workspace) => {
      const part = summarize(source, planFolds(tasks).jobs, workspace);
      this.#absorb("the chunk", extent, part, admission);
    });
  }

  /** Merges an accumulator or its bytes. `keyed` is given the header, and says where the groups go. */
  merge(other: unknown, keyed?: (header: Header) => Admission): void {
    // By way of bytes, so that accumulators from another copy of the library merge too.
    const toBytes = (other as { toBytes?: unknown } | null | undefined)?.toBytes;
    const opened = unpack(typeof toBytes === "function" ? toBytes.call(other) : other);
    const header = checkHeader(opened.header);
    const { extent, sizes } = header;
    if ((header.keys === undefined) !== (keyed === undefined)) {
      throw new RangeError(
        "a keyed accumulator and one with integer labels cannot merge; make both the same way",
      );
    }
    const { jobs } = this.#plan(extent?.type ?? "float64");
    const own = this.#identity(extent?.type ?? "float64");
    for (const field of ["funcs", "states"] as const) {
      if (JSON.stringify(header[field]) === JSON.stringify(own[field])) continue;
      throw new RangeError(
        `the accumulator to merge has ${field} ${header[field].join(", ")}, but this one has ` +
          `${own[field].join(", ")}; create both with the same func, compensated, dtype and minCount`,
      );
    }
    const cells = extent ? product([...extent.before, ...sizes, ...extent.after]) : 0;
    let at = 0;
    const states = jobs.map(({ tally }) => {
      at += cells * tally.identity.length;
      return opened.slots.subarray(at - cells * tally.identity.length, at);
    });
    if (at !== opened.slots.length)
      throw damaged(`hold ${opened.slots.length} numbers, but their header needs ${at}`);
    if (!extent) return;
    const part = { sizes, states };
    this.#absorb("the accumulator to merge", extent, part, keyed?.(header));
  }

  toBytes(keys?: Pick<Header, "keys" | "roundedKeys">): Uint8Array {
    const identity = this.#identity(this.#extent?.type ?? "float64");
    const header: Header = {
      ...identity,
      extent: this.#extent ?? null,
      sizes: this.#totals?.sizes ?? [],
      ...keys,
    };
    return pack(header, this.#totals?.extract() ?? []);
  }

  /** The results so far, with the groups in `order` if that is given. */
  result(order?: Int32Array): unknown {
    return this.#present(
      this.#totals ?? this.#blankTotals("float64", [this.#settings.size ?? 0].flat()),
      this.#extent,
      order,
    );
  }

  #present(totals: Totals, extent: Extent | undefined, order?: Int32Array): unknown {
    const { type = "float64", before = [], after = [], flat = true } = extent ?? {};
    const cells = [...before, ...totals.sizes, ...after];
    const columns = this.#plan(type).finalize(totals.extract(order), product(cells));
    return presentAll(this.#requests, derive(this.#requests, columns), {
      settings: this.#settings,
      input: type,
      flat,
      cells,
    });
  }

  // Weights change a chunk's kernels but not the layout of its states, so one plan serves all chunks.
  #plan(type: DType): Plan {
    return planFolds(toTasks(this.#requests, this.#settings, type, true));
  }

  #identity(type: DType): Pick<Header, "funcs" | "states"> {
    const nameOf = ({ func, parts }: Request): string =>
      parts.length > 0 ? `${func.name}(${parts.map(nameOf).join()})` : func.name;
    const states = this.#plan(type).jobs.map(
      ({ tally, skipNaN }) => `${skipNaN ? "nan:" : ""}${tally.name}/${tally.identity.length}`,
    );
    return { funcs: this.#requests.map(nameOf), states };
  }

  #blankTotals(type: DType, sizes: readonly number[], outer = 1, inner = 1): Totals {
    const totals = new Totals(this.#plan(type).jobs, outer, inner, sizes.length);
    totals.absorb({ sizes, groups: new Int32Array(0), states: [] });
    return totals;
  }

  #absorb(name: string, theirs: Extent, given: Part, admission?: Admission): void {
    let part = admission?.regroup(given) ?? given;
    const ours = this.#extent;
    const fixed = this.#settings.size === undefined ? undefined : [this.#settings.size].flat();
    const known = this.#totals?.sizes ?? fixed ?? part.sizes.map(() => 0);
    checkFit(name, ours ?? theirs, known, theirs, part.sizes);
    if (fixed?.some((size, axis) => part.sizes[axis] > size)) {
      throw new RangeError(
        `${name} has ${bracket(part.sizes)} groups, but size is ${bracket(fixed)}; raise size or omit it`,
      );
    }
    const sizes = known.map((size, axis) => Math.max(size, part.sizes[axis]));
    checkCells(
      [...theirs.before, ...sizes, ...theirs.after],
      name,
      "for sparse ids use createKeyedAccumulator",
    );

    const extent = joinExtents(name, ours, theirs);
    const [outer, inner] = [product(theirs.before), product(theirs.after)];
    let totals = (ours?.rows && this.#totals) || this.#blankTotals(extent.type, known, outer, inner);
    // Nulls alone pass for floats. Their states take the form of the 64-bit integers' that they meet.
    const widen = (states: readonly Float64Array[]): Float64Array[] =>
      this.#plan(extent.type).fromMissing(this.#plan("float64"), states);
    if (isBigInt(extent.type) && theirs.rows > 0 && !isBigInt(theirs.type))
      part = { ...part, states: widen(part.states) };
    if (isBigInt(extent.type) && ours?.rows && !isBigInt(ours.type)) {
      const states = widen(totals.extract());
      totals = this.#blankTotals(extent.type, known, outer, inner);
      totals.absorb({ sizes: known, states });
    }
    const shift = shiftOf(ours, theirs);
    if (theirs.rows > 0 && shift > 0) {
      const cells = outer * (part.groups?.length ?? product(part.sizes)) * inner;
      for (const [i, job] of totals.jobs.entries())
        mapPositions(part.states[i], cells, job, (position) => position + shift);
    }
    totals.absorb(theirs.rows > 0 ? part : { ...part, groups: new Int32Array(0) });
    this.#totals = totals;
    this.#extent = extent;
    admission?.admit();
  }
}
