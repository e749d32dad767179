import type { Task } from "../../functions/declaration.js";
import { skipsNaN } from "../../functions/state.js";
import { product } from "../../input/limits.js";
import type { ChunkStates } from "../states/chunk-states.js";
import { FLOATS, type RunningColumn, type ValueKind } from "../states/running-column.js";
import { takesKeys, takesStrings } from "../states/strings.js";
import { damaged } from "./envelope.js";
import type { StatesHeader } from "./header.js";

/** A running column as it is stored. */
export interface StoredStates {
  readonly header: StatesHeader;
  readonly sizes: readonly number[];
  readonly arrays: readonly Float64Array[];
  /** The oldest format version that can hold the states, so that earlier releases read as much as possible. */
  readonly version: number;
}

const nameOf = ({ name, uses }: Task): string =>
  uses.length > 0 ? `${name}(${uses.map(nameOf).join()})` : name;

function identityOf(runningColumn: RunningColumn, kind: ValueKind): Pick<StatesHeader, "funcs" | "states"> {
  const states = runningColumn
    .statesFor(kind)
    .map((state) => `${skipsNaN(state) ? "nan:" : ""}${state.name}/${state.identity.length}`);
  return { funcs: runningColumn.asked.map(nameOf), states };
}

export function storeStates(runningColumn: RunningColumn): StoredStates {
  const { extent, strings, sizes = [], arrays = [] } = runningColumn.toPartial() ?? {};
  const versions = runningColumn
    .statesFor({ ...FLOATS, ordered: extent?.ordered })
    .map(({ merging }) => merging.version ?? 1);
  // An empty list of strings says by itself that no value was present.
  const stored = extent && strings ? { ...extent, blank: undefined } : extent;
  const numbers = strings?.filter((one) => typeof one === "number").length || undefined;
  return {
    header: {
      ...identityOf(runningColumn, extent ?? FLOATS),
      extent: stored ?? null,
      strings: strings?.map(String),
      numbers,
    },
    sizes,
    arrays,
    version: Math.max(numbers ? 4 : strings ? 3 : 1, ...versions),
  };
}

/** Reads the slots of stored bytes from first to last. */
export class SlotReader {
  #at = 0;

  constructor(readonly slots: Float64Array) {}

  take(length: number): Float64Array {
    this.#at += length;
    return this.slots.subarray(this.#at - length, this.#at);
  }

  /**
   * The partial result that a header describes, checked against `runningColumn`; `undefined` if the writer had seen no
   * chunk.
   */
  takePartial(
    name: string,
    runningColumn: RunningColumn,
    header: StatesHeader,
    sizes: readonly number[],
  ): ChunkStates | undefined {
    const { extent, numbers = 0 } = header;
    const own = identityOf(runningColumn, extent ?? FLOATS);
    for (const field of ["funcs", "states"] as const) {
      if (JSON.stringify(header[field]) === JSON.stringify(own[field])) continue;
      throw new RangeError(
        `${name} has ${field} ${header[field].join(", ")}, but this one has ` +
          `${own[field].join(", ")}; create both with the same func, k, accuracy, compensated, dtype and minCount`,
      );
    }
    if (!extent) return undefined;
    const states = runningColumn.statesFor(extent);
    if (extent.type === "string" && !states.every(takesStrings))
      throw damaged("have strings where only numbers can be");
    const strings =
      extent.type === "string"
        ? header.strings?.map((text, i) => (i < numbers ? Number(text) : text))
        : undefined;
    if (numbers > 0 && (!takesKeys(states) || strings?.some(Number.isNaN)))
      throw damaged("have numbers where only strings can be");
    const cells = product([...extent.before, ...sizes, ...extent.after]);
    const arrays = states.map(({ identity, merging: { entries } }) => {
      const length = entries?.storedLength(this.slots.subarray(this.#at), cells) ?? identity.length * cells;
      if (Number.isNaN(length)) throw damaged("have counts of values or buckets that do not add up");
      return this.take(length);
    });
    return { extent, sizes, arrays, strings };
  }

  /** Throws unless every slot has been read. */
  checkEnd(): void {
    if (this.#at !== this.slots.length)
      throw damaged(`hold ${this.slots.length} numbers, but their header needs ${this.#at}`);
  }
}
