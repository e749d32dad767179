import { CODES, REST, SECOND, VALUES } from "../../../memory-map";
import { OneSlot, TwoSlots } from "../operations";

/** Adds the double at `value` to a cell of a `sum`, or with `TwoSlots` of a `sumCount`. */
class Adder<Cell> {
  @inline add(state: u32, code: u32, value: u32): void {
    const cells = changetype<Cell>(0);
    const cell = cells.at(state, code);
    const term = v128.shuffle<u64>(v128.load64_splat(value), f64x2(1, 1), 0, 2);
    cells.put(cell, f64x2.add(cells.get(cell), term));
  }
}

function addSeveral<First, Second, Third>(first: u32, second: u32, third: u32, count: u32): void {
  for (let at: u32 = 0; at < count << 2; at += 4) {
    const code = load<u32>(at, CODES);
    changetype<Adder<First>>(0).add(first, code, VALUES + (at << 1));
    changetype<Adder<Second>>(0).add(second, code, SECOND + (at << 1));
    if (third !== 0) changetype<Adder<Third>>(0).add(third, code, REST + (at << 1));
  }
}

/**
 * Runs `sum` or `sumCount` on up to three columns in one loop. The columns lie in the block's `values`, `second` and
 * `rest`, and their states at `first`, `second` and `third`. A `third` of 0 means two columns. The first `counted`
 * states are `sumCount`.
 */
export function severalSums(first: u32, count: u32, third: u32, second: u32, counted: u32): void {
  if (counted === 0) addSeveral<OneSlot, OneSlot, OneSlot>(first, second, third, count);
  else if (counted === 1) addSeveral<TwoSlots, OneSlot, OneSlot>(first, second, third, count);
  else if (counted === 2) addSeveral<TwoSlots, TwoSlots, OneSlot>(first, second, third, count);
  else addSeveral<TwoSlots, TwoSlots, TwoSlots>(first, second, third, count);
}
