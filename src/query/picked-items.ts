import type { Fold } from "../functions/declaration.js";
import type { State } from "../functions/state.js";
import { listFrom } from "../input/allocation.js";
import { Selection } from "../input/selection.js";
import type { Codes } from "../keys/codes.js";
import { A_NUMBER, type ItemValues } from "./item-values.js";

/**
 * The item that a fold has picked in each cell, where the items are no numbers. The fold's own kernel still runs, and
 * tells which cells are empty or have met a missing value.
 */
export class PickedItems {
  readonly #items: unknown[] = [];
  readonly #winners = new Selection();

  /** `beats` compares two strings. Without it, the fold's slots say which position was picked. */
  constructor(readonly beats: Fold["beats"]) {}

  /** Looks at a block that the kernel has taken. */
  add(
    values: ItemValues,
    codes: Codes,
    rows: Selection,
    cells: number,
    slots: Float64Array,
    state: State,
  ): void {
    const { beats } = this;
    if (beats ? values.kind !== "strings" : !values.hasItems) return;
    const picked = this.#items;
    while (picked.length < cells) picked.push(A_NUMBER);
    const winners = beats ? rows : this.#pickedIn(rows, codes, slots, state);
    if (values.isWaiting) values.readRows(winners);
    const { count, places } = winners;
    for (let i = 0; i < count; i++) {
      const cell = codes[places[i]];
      const item = values.itemAt(places[i]);
      if (!beats || this.#wins(item, picked[cell])) picked[cell] = item;
    }
  }

  /** Each cell's item. `numbers` are the fold's own results. */
  list(numbers: Float64Array): unknown[] {
    return listFrom(numbers.length, (cell) => {
      const item = cell < this.#items.length ? this.#items[cell] : A_NUMBER;
      if (this.beats) return Number.isNaN(numbers[cell]) ? undefined : item;
      return item === A_NUMBER ? numbers[cell] : item;
    });
  }

  /** The items picked among the cells that `map` joins. `slots` are the fold's own, and `merged` those of the joined cells. */
  joined(map: Int32Array, slots: Float64Array, merged: Float64Array, { identity, at }: State): PickedItems {
    const { beats } = this;
    const all = new PickedItems(beats);
    const best = all.#items;
    const [width, position] = [identity.length, at.position as number];
    while (best.length * width < merged.length) best.push(A_NUMBER);
    this.#items.forEach((item, cell) => {
      const to = map[cell];
      if (
        beats ? this.#wins(item, best[to]) : slots[width * cell + position] === merged[width * to + position]
      )
        best[to] = item;
    });
    return all;
  }

  /** The strings that were picked, by cell. */
  get strings(): readonly string[] {
    return this.#items as string[];
  }

  #wins(item: unknown, best: unknown): boolean {
    return typeof item === "string" && (typeof best !== "string" || this.beats?.(item, best) === true);
  }

  #pickedIn(rows: Selection, codes: Codes, slots: Float64Array, { identity, at }: State): Selection {
    const { start, count, places } = rows;
    const [width, position] = [identity.length, at.position as number];
    const room = this.#winners.follow(rows).room();
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const place = places[i];
      room[kept] = place;
      kept += +(slots[width * codes[place] + position] === start + place);
    }
    this.#winners.keep(kept);
    return this.#winners;
  }
}
