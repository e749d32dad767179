import { identity } from "../../keys/codes.js";
import { ItemTable } from "../../keys/items.js";
import type { Key } from "../../types/inputs.js";

/** Labels in order, and for each the position of the first chunk that listed it. */
export interface Listing {
  readonly labels: readonly Key[];
  readonly starts: readonly number[];
  /** Every list ascended, so the labels are to be sorted, unless a list that is yet to come does not. */
  readonly ascends?: true | undefined;
}

/** The order that factors or dictionaries give their labels: as first listed, by the positions of their chunks. */
export class LabelOrder {
  readonly #labels = new ItemTable();
  readonly #starts: number[] = [];
  // Among labels of one start, the order in which they were noted.
  readonly #turns: number[] = [];
  #turn = 0;
  /** Whether the labels go as listed. If not, they go ascending. */
  isBinding = false;

  get isEmpty(): boolean {
    return this.#turn === 0;
  }

  note(label: Key, start: number, ascends = false): void {
    this.isBinding ||= !ascends;
    const code = this.#labels.code(label);
    if (code < 0 || this.#starts[code] <= start) return;
    this.#starts[code] = start;
    this.#turns[code] = this.#turn++;
  }

  listing(): Listing {
    const starts = this.#starts;
    const turns = this.#turns;
    const order = identity(starts.length).sort((a, b) => starts[a] - starts[b] || turns[a] - turns[b]);
    return {
      labels: Array.from(order, (code) => this.#labels.keys[code]),
      starts: Array.from(order, (code) => starts[code]),
      ascends: !this.isBinding || undefined,
    };
  }

  /** Each label's place in the order. Those that were never listed share the last. */
  placesOf(labels: readonly Key[]): number[] {
    const listed = new ItemTable();
    for (const label of this.isBinding ? this.listing().labels : []) listed.code(label);
    return labels.map((label) => listed.code(label, false) >>> 0);
  }
}
