import { EMPTY, type Whole } from "./types.js";

/** A reduction that hands each non-empty group's values to a function. */
export function callback(reduce: (values: unknown[], group: number) => unknown): Whole {
  return {
    kind: "whole",
    needs: "input order",
    fill: NaN,
    type: "plain",
    noNanForm: true,
    takesObjects: true,
    foreign: true,
    compute({ cells, starts, item, group }, { minCount }) {
      const items: unknown[] = new Array(cells).fill(undefined);
      const empty = new Uint8Array(cells);
      for (let cell = 0; cell < cells; cell++) {
        if (starts[cell + 1] - starts[cell] < (minCount || 1)) {
          empty[cell] = EMPTY;
          continue;
        }
        const values: unknown[] = [];
        for (let at = starts[cell]; at < starts[cell + 1]; at++) values.push(item(at));
        items[cell] = reduce(values, group(cell));
      }
      return { values: new Float64Array(0), items, empty };
    },
  };
}

export const array = callback((values) => values);
