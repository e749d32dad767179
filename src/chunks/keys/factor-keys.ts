import { bracket, describe } from "../../input/describe.js";
import { timeOf } from "../../input/plain.js";
import { unsliced } from "../../input/text.js";
import { ascending, checkKeyCount, ItemTable } from "../../keys/items.js";
import type { Key } from "../../types/inputs.js";

// Each chunk's factor may have codes of its own, so groups are matched by label. A bin is matched by the text of its
// edges.

type Bin = [lo: number, hi: number];

const isBin = (label: unknown): label is Bin =>
  Array.isArray(label) && label.length === 2 && label.every((edge) => typeof edge === "number");

export const toBin = (key: Key): Bin => String(key).split(",").map(Number) as Bin;

/** Refuses bins that are empty or overlap. Bins made from a count or from quantiles overlap from chunk to chunk. */
export function checkBins(name: string, keys: readonly Key[]): void {
  const bins = Array.from(new Set(keys), toBin).sort(([a], [b]) => a - b || 0);
  const at = bins.findIndex(([lo, hi], i) => !(lo < hi) || lo < bins[i - 1]?.[1]);
  if (at < 0) return;
  const shown = bins
    .slice(Math.max(at - 1, 0), at + 1)
    .map(bracket)
    .join(" and ");
  throw new RangeError(
    `${name} has the bins ${shown}, which overlap or are empty; list the same edges for every chunk`,
  );
}

/** A factor's labels, as keys. `null` stands for the missing key. */
export class FactorKeys {
  readonly keys: readonly (Key | null)[];
  /** The keys without `null`. */
  readonly present: readonly Key[];
  readonly holdsBins: boolean;

  constructor(name: string, labels: readonly unknown[], keepsMissing: boolean) {
    this.holdsBins = labels.length > 0 && labels.every(isBin);
    const seen = new ItemTable(checkKeyCount, unsliced);
    let nulls = 0;
    this.keys = labels.map((label, i) => {
      if (label === null && keepsMissing && nulls++ === 0) return null;
      if (seen.code(this.holdsBins ? String(label) : label) === i - nulls) return seen.keys[i - nulls];
      const remedy =
        label === null && !keepsMissing
          ? "pass dropMissing: false"
          : "give fixed groups' codes in their place";
      throw new TypeError(
        `${name}.labels[${i}] is ${describe(label)}, but labels must be distinct keys, or bins; ${remedy}`,
      );
    });
    this.present = seen.keys;
  }

  /** Whether a list has the labels that the factor had. The user may have changed the factor's own list since. */
  matches(labels: readonly unknown[]): boolean {
    const isSame = (key: Key | null, i: number): boolean => {
      if (this.holdsBins) return isBin(labels[i]) && String(labels[i]) === key;
      return key instanceof Date ? key.getTime() === timeOf(labels[i]) : key === labels[i];
    };
    return labels.length === this.keys.length && this.keys.every(isSame);
  }

  get isAscending(): boolean {
    const keys = this.holdsBins ? this.present.map((key) => toBin(key)[0]) : this.present;
    return ascending(keys).every((index, place) => index === place);
  }
}
