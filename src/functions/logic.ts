import { search } from "../engines/js/folds.js";
import type { KernelName } from "../engines/wasm/binary.js";
import { declare, type Fold } from "./declaration.js";
import { ordered } from "./order.js";
import { EMPTY } from "./result.js";
import { eachSlot, state } from "./state.js";

// Each function here looks for one value that decides the group. A cell is 0 while empty, 1 while nothing is found, and
// 2 from then on.
const FOUND = 2;

function decidedBy(
  name: KernelName,
  target: "zero" | "nan",
  wanted: boolean,
  ifFound: 0 | 1,
): Pick<Fold, "kind" | "fill" | "state" | "finalize"> {
  const found = state({
    name,
    slots: { found: 0 },
    kernel: search(target, wanted),
    wasm: { kernel: name },
    merge: eachSlot(1, Math.max),
    pass: { isDecided: (slots, cell) => slots[cell] === FOUND },
  });
  return {
    kind: "fold",
    fill: 0,
    state: () => found,
    finalize(slots, cells) {
      const values = new Float64Array(cells);
      const empty = new Uint8Array(cells);
      for (let cell = 0; cell < cells; cell++) {
        values[cell] = slots[cell] === FOUND ? ifFound : 1 - ifFound;
        if (slots[cell] === 0) empty[cell] = EMPTY;
      }
      return { values, empty };
    },
  };
}

const type = "uint8";
export const all = declare({
  name: "all",
  aliases: ["and"],
  type,
  ...decidedBy("findZero", "zero", true, 0),
});
export const any = declare({
  name: "any",
  aliases: ["or"],
  type,
  ...decidedBy("findNonzero", "zero", false, 1),
});
export const allnan = declare({
  name: "allnan",
  noNanForm: true,
  type,
  ...decidedBy("findNumber", "nan", false, 0),
});
export const anynan = declare({
  name: "anynan",
  noNanForm: true,
  type,
  ...decidedBy("findNaN", "nan", true, 1),
});

export const longestrun = declare({
  kind: "whole",
  needs: "input order",
  name: "longestrun",
  fill: 0,
  type: "int32",
  noNanForm: true,
  options: ordered,
  compute({ cells, starts, values: list }) {
    const values = new Float64Array(cells);
    const empty = new Uint8Array(cells);
    for (let cell = 0; cell < cells; cell++) {
      let longest = 0;
      for (let at = starts[cell], run = 0; at < starts[cell + 1]; at++) {
        run = list[at] ? run + 1 : 0;
        if (run > longest) longest = run;
      }
      values[cell] = longest;
      if (starts[cell] === starts[cell + 1]) empty[cell] = EMPTY;
    }
    return { values, empty };
  },
});
