import { CODES, REST, SECOND, VALUES } from "../../memory-map";
import { fold, foldAnyWay, lower, unlessNaN } from "./loops";

// Each export gives the same bits as its counterpart in js/folds.ts, where the moments are `deviations`. A kernel with
// "nan" in front skips NaN itself, which is faster than first sending NaN to the spare cells.

class OneSlot {
  @inline at(state: u32, code: u32): u32 {
    return state + (code << 3);
  }
  @inline get(cell: u32): v128 {
    return v128.load64_zero(cell);
  }
  @inline put(cell: u32, slots: v128): void {
    store<f64>(cell, f64x2.extract_lane(slots, 0));
  }
}

/** The last two slots of a cell. `Half` is any type of half the cell's size. */
class LastTwo<Half> {
  @inline at(state: u32, code: u32): u32 {
    return state + code * 2 * sizeof<Half>();
  }
  @inline get(cell: u32): v128 {
    return v128.load(cell, 2 * sizeof<Half>() - 16);
  }
  @inline put(cell: u32, slots: v128): void {
    v128.store(cell, slots, 2 * sizeof<Half>() - 16);
  }
}

type TwoSlots = LastTwo<f64>;
type MomentSlots = LastTwo<v128>;

function both(value: u32): v128 {
  return v128.load64_splat(value, VALUES);
}

function withOne(number: v128): v128 {
  return v128.shuffle<u64>(f64x2(1, 1), number, 0, 2);
}

// The term that each value adds to its cell.

class Itself {
  @inline of(value: u32, _cell: u32): v128 {
    return both(value);
  }
}

class One {
  @inline of(_value: u32, _cell: u32): v128 {
    return f64x2(1, 1);
  }
}

class ItselfAndOne {
  @inline of(value: u32, _cell: u32): v128 {
    return v128.shuffle<u64>(both(value), f64x2(1, 1), 0, 2);
  }
}

class Square {
  @inline of(value: u32, _cell: u32): v128 {
    return f64x2.mul(both(value), both(value));
  }
}

class Deviations {
  @inline of(value: u32, cell: u32): v128 {
    const deviation = f64x2.sub(both(value), v128.load64_splat(cell));
    return f64x2.mul(deviation, withOne(deviation));
  }
}

class WeightedDeviations {
  @inline of(value: u32, cell: u32): v128 {
    const deviation = f64x2.sub(both(value), v128.load64_splat(cell));
    const weight = v128.load64_splat(value, SECOND);
    return v128.and(
      f64x2.mul(f64x2.mul(weight, deviation), withOne(deviation)),
      f64x2.ne(weight, f64x2(0, 0)),
    );
  }
}

class Weighted {
  @inline of(value: u32, cell: u32): v128 {
    const weight = v128.load64_splat(value, SECOND);
    return v128.and(
      f64x2.mul(changetype<ItselfAndOne>(0).of(value, cell), weight),
      f64x2.ne(weight, f64x2(0, 0)),
    );
  }
}

class IfNumber<Term> {
  @inline of(value: u32, cell: u32): v128 {
    return v128.and(changetype<Term>(0).of(value, cell), f64x2.eq(both(value), both(value)));
  }
}

class Add<Term> {
  @inline step(slots: v128, value: u32, cell: u32): v128 {
    return f64x2.add(slots, changetype<Term>(0).of(value, cell));
  }
}

class Multiply {
  @inline step(slots: v128, value: u32, _cell: u32): v128 {
    return f64x2.mul(slots, both(value));
  }
}

class MultiplyNumber {
  @inline step(slots: v128, value: u32, _cell: u32): v128 {
    return f64x2.mul(slots, unlessNaN(both(value), f64x2(1, 1)));
  }
}

class Extremes {
  @inline step(slots: v128, value: u32, _cell: u32): v128 {
    return lower(slots, v128.xor(both(value), f64x2(0, -0.0)));
  }
}

class NumberExtremes {
  @inline step(slots: v128, value: u32, _cell: u32): v128 {
    // `pmin` keeps its first operand beside a NaN.
    return lower(slots, f64x2.pmin(f64x2(Infinity, Infinity), v128.xor(both(value), f64x2(0, -0.0))));
  }
}

export function sum(state: u32, count: u32, start: f64, width: u32, size: u32): void {
  foldAnyWay<OneSlot, Add<Itself>>(state, count, start, width, size);
}

export function nansum(state: u32, count: u32, start: f64, width: u32, size: u32): void {
  foldAnyWay<OneSlot, Add<IfNumber<Itself>>>(state, count, start, width, size);
}

export function count(state: u32, length: u32, start: f64, width: u32, size: u32): void {
  foldAnyWay<OneSlot, Add<One>>(state, length, start, width, size);
}

export function nancount(state: u32, count: u32, start: f64, width: u32, size: u32): void {
  foldAnyWay<OneSlot, Add<IfNumber<One>>>(state, count, start, width, size);
}

export function sumCount(state: u32, count: u32, start: f64, width: u32, size: u32): void {
  foldAnyWay<TwoSlots, Add<ItselfAndOne>>(state, count, start, width, size);
}

export function nansumCount(state: u32, count: u32, start: f64, width: u32, size: u32): void {
  foldAnyWay<TwoSlots, Add<IfNumber<ItselfAndOne>>>(state, count, start, width, size);
}

export function moments(state: u32, count: u32, start: f64, width: u32, size: u32): void {
  foldAnyWay<MomentSlots, Add<Deviations>>(state, count, start, width, size);
}

export function nanmoments(state: u32, count: u32, start: f64, width: u32, size: u32): void {
  foldAnyWay<MomentSlots, Add<IfNumber<Deviations>>>(state, count, start, width, size);
}

export function extremes(state: u32, count: u32, start: f64, width: u32, size: u32): void {
  foldAnyWay<TwoSlots, Extremes>(state, count, start, width, size);
}

export function nanextremes(state: u32, count: u32, start: f64, width: u32, size: u32): void {
  foldAnyWay<TwoSlots, NumberExtremes>(state, count, start, width, size);
}

export function squares(state: u32, count: u32): void {
  fold<OneSlot, Add<Square>>(state, count);
}

export function product(state: u32, count: u32): void {
  fold<OneSlot, Multiply>(state, count);
}

export function nanproduct(state: u32, count: u32): void {
  fold<OneSlot, MultiplyNumber>(state, count);
}

export function weightedSum(state: u32, count: u32): void {
  fold<TwoSlots, Add<Weighted>>(state, count);
}

export function weightedMoments(state: u32, count: u32): void {
  fold<MomentSlots, Add<WeightedDeviations>>(state, count);
}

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
