import { search } from "../engines/js/folds.js";
import { eachSlot } from "./slots.js";
import { EMPTY, type Fold, type Tally } from "./types.js";

// Each of these looks for one value that decides the group. A cell is 0 while it is empty,
// 1 while nothing is found, and 2 from then on.
const FOUND = 2;

function decidedBy(name: string, target: "zero" | "nan", wanted: boolean, ifFound: 0 | 1): Fold {
  const tally: Tally = {
    name,
    identity: [0],
    kernel: search(target, wanted),
    merge: eachSlot(1, Math.max),
    isSettled: (state, cell) => state[cell] === FOUND,
  };
  return {
    kind: "fold",
    fill: 0,
    type: "uint8",
    noNanForm: target === "nan",
    tally: () => tally,
    finalize(state, cells) {
      const values = new Float64Array(cells);
      const empty = new Uint8Array(cells);
      for (let cell = 0; cell < cells; cell++) {
        values[cell] = state[cell] === FOUND ? ifFound : 1 - ifFound;
        if (state[cell] === 0) empty[cell] = EMPTY;
      }
      return { values, empty };
    },
  };
}

export const all = decidedBy("findZero", "zero", true, 0);
export const any = decidedBy("findNonzero", "zero", false, 1);
export const allnan = decidedBy("findNumber", "nan", false, 0);
export const anynan = decidedBy("findNaN", "nan", true, 1);
