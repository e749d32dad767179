// Each export gives the same bits as its counterpart in js/moments.ts.
import { eachElement } from "./loops";
import { Comoments, PairSums, Powers } from "./operations";

export function powers(state: u32, count: u32): void {
  eachElement<Powers>(state, count, 0);
}

export function pairSums(state: u32, count: u32): void {
  eachElement<PairSums>(state, count, 0);
}

export function comoments(state: u32, count: u32): void {
  eachElement<Comoments>(state, count, 0);
}
