// The cells and the steps that the kernels of folds are made from; see loops.ts.
import { SECOND, VALUES } from "../../memory-map";
import { lower, unlessNaN } from "./loops";

export class OneSlot {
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
export class LastTwo<Half> {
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

export type TwoSlots = LastTwo<f64>;
export type MomentSlots = LastTwo<v128>;

function both(value: u32): v128 {
  return v128.load64_splat(value, VALUES);
}

function withOne(number: v128): v128 {
  return v128.shuffle<u64>(f64x2(1, 1), number, 0, 2);
}

// The term that each value adds to its cell.

export class Itself {
  @inline of(value: u32, _cell: u32): v128 {
    return both(value);
  }
}

export class One {
  @inline of(_value: u32, _cell: u32): v128 {
    return f64x2(1, 1);
  }
}

export class ItselfAndOne {
  @inline of(value: u32, _cell: u32): v128 {
    return v128.shuffle<u64>(both(value), f64x2(1, 1), 0, 2);
  }
}

export class Square {
  @inline of(value: u32, _cell: u32): v128 {
    return f64x2.mul(both(value), both(value));
  }
}

export class Deviations {
  @inline of(value: u32, cell: u32): v128 {
    const deviation = f64x2.sub(both(value), v128.load64_splat(cell));
    return f64x2.mul(deviation, withOne(deviation));
  }
}

export class WeightedDeviations {
  @inline of(value: u32, cell: u32): v128 {
    const deviation = f64x2.sub(both(value), v128.load64_splat(cell));
    const weight = v128.load64_splat(value, SECOND);
    return v128.and(
      f64x2.mul(f64x2.mul(weight, deviation), withOne(deviation)),
      f64x2.ne(weight, f64x2(0, 0)),
    );
  }
}

export class Weighted {
  @inline of(value: u32, cell: u32): v128 {
    const weight = v128.load64_splat(value, SECOND);
    return v128.and(
      f64x2.mul(changetype<ItselfAndOne>(0).of(value, cell), weight),
      f64x2.ne(weight, f64x2(0, 0)),
    );
  }
}

export class IfNumber<Term> {
  @inline of(value: u32, cell: u32): v128 {
    return v128.and(changetype<Term>(0).of(value, cell), f64x2.eq(both(value), both(value)));
  }
}

export class Add<Term> {
  @inline step(slots: v128, value: u32, cell: u32): v128 {
    return f64x2.add(slots, changetype<Term>(0).of(value, cell));
  }
}

export class Multiply {
  @inline step(slots: v128, value: u32, _cell: u32): v128 {
    return f64x2.mul(slots, both(value));
  }
}

export class MultiplyNumber {
  @inline step(slots: v128, value: u32, _cell: u32): v128 {
    return f64x2.mul(slots, unlessNaN(both(value), f64x2(1, 1)));
  }
}

export class Extremes {
  @inline step(slots: v128, value: u32, _cell: u32): v128 {
    return lower(slots, v128.xor(both(value), f64x2(0, -0.0)));
  }
}

export class NumberExtremes {
  @inline step(slots: v128, value: u32, _cell: u32): v128 {
    // `pmin` keeps its first operand beside a NaN.
    return lower(slots, f64x2.pmin(f64x2(Infinity, Infinity), v128.xor(both(value), f64x2(0, -0.0))));
  }
}

function pair(value: u32): v128 {
  return v128.load64_lane(value, v128.load64_zero(value, VALUES), 1, SECOND);
}

function addTo(address: u32, terms: v128): void {
  v128.store(address, f64x2.add(v128.load(address), terms));
}

export class Powers {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const cell = state + 48 * code;
    const deviation = f64x2.sub(v128.load64_splat(value, VALUES), v128.load64_splat(cell));
    const square = f64x2.mul(deviation, deviation);
    const firstTwo = v128.shuffle<u64>(deviation, square, 0, 2);
    addTo(cell + 16, firstTwo);
    addTo(cell + 32, f64x2.mul(square, firstTwo));
  }
}

export class PairSums {
  @inline at(state: u32, code: u32): u32 {
    return state + 24 * code;
  }
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const cell = this.at(state, code);
    addTo(cell, pair(value));
    store<f64>(cell, load<f64>(cell, 16) + 1, 16);
  }
}

export class Comoments {
  @inline at(state: u32, code: u32): u32 {
    return state + (code << 6);
  }
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const cell = this.at(state, code);
    const gaps = f64x2.sub(pair(value), v128.load(cell));
    addTo(cell + 16, gaps);
    addTo(cell + 32, f64x2.mul(gaps, gaps));
    store<f64>(cell, load<f64>(cell, 48) + f64x2.extract_lane(gaps, 0) * f64x2.extract_lane(gaps, 1), 48);
  }
}
