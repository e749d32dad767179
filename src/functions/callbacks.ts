import { declare, type Whole } from "./declaration.js";
import { ordered } from "./order.js";
import { EMPTY, NO_VALUES } from "./result.js";

/** A reduction that hands each non-empty group's values to a function. */
export function callback(reduce: (values: unknown[], group: number) => unknown): Omit<
  Whole,
  "options" | "leadingLength" | "inPlace" | "variant" | "check" | "rolls"
> & {
  readonly options: typeof ordered;
} {
  return {
    kind: "whole",
    name: "callback",
    needs: "input order",
    fill: NaN,
    type: "plain",
    noNanForm: true,
    takes: ["objects"],
    runsUserCode: true,
    options: ordered,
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
      return { values: NO_VALUES, items, empty };
    },
  };
}

export const array = declare({
  ...callback((values) => values),
  name: "array",
  aliases: ["split", "splice"],
  type: "lists",
  noNanForm: true,
});
