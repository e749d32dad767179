import { numberThat } from "../input/rules.js";
import { declare, required } from "./declaration.js";
import { ordered } from "./order.js";
import { EMPTY } from "./result.js";

export const nth = declare({
  kind: "whole",
  needs: "input order",
  name: "nth",
  fill: NaN,
  type: "value",
  picks: true,
  takes: ["strings"],
  options: {
    /** `nth`: a place in each group, from 0. Negative counts from the end. */
    n: required<number>(
      numberThat(Number.isInteger, "a whole number"),
      "a place from 0, or from -1 for the end",
    ),
    ...ordered,
  },
  compute({ cells, starts, values: list, rest: rests }, { options: { n }, skipNaN }) {
    const values = new Float64Array(cells);
    const rest = rests && new Float64Array(cells);
    const empty = new Uint8Array(cells).fill(EMPTY);
    for (let cell = 0; cell < cells; cell++) {
      let ahead = n < 0 ? -n - 1 : n;
      for (let i = 0; i < starts[cell + 1] - starts[cell] && ahead >= 0; i++) {
        const at = n < 0 ? starts[cell + 1] - 1 - i : starts[cell] + i;
        if ((skipNaN && Number.isNaN(list[at])) || ahead-- > 0) continue;
        values[cell] = list[at];
        if (rest && rests) rest[cell] = rests[at];
        empty[cell] = 0;
      }
    }
    return { values, rest, empty };
  },
});
