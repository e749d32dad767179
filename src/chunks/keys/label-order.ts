import { identity } from "../../keys/codes.js";
import { ItemTable } from "../../keys/items.js";
import type { Key } from "../../types/inputs.js";

/** Labels in order, and for each label the position of the first chunk that listed the label. */
export interface Listing {
  readonly labels: readonly Key[];
  readonly starts: readonly number[];
  /** Every list so far was ascending, so the labels will be sorted unless a later list is not. */
  readonly ascends?: true | undefined;
}

/** The order that factors or dictionaries give their labels: as first listed, by the positions of their chunks. */
export class LabelOrder {
  readonly #labels = new ItemTable();
  readonly #starts: number[] = [];
  // Breaks ties between labels with the same start: the order in which the labels were recorded.
  readonly #turns: number[] = [];
  #turn = 0;
  /** Whether the labels keep the listed order. Otherwise the labels are sorted. */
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

  /** Each label's place in the order. Labels that were never listed share the last place. */
  placesOf(labels: readonly Key[]): number[] {
    const listed = new ItemTable();
    for (const label of this.isBinding ? this.listing().labels : []) listed.code(label);
    return labels.map((label) => listed.code(label, false) >>> 0);
  }
}
