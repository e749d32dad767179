// Each export gives the same bits as its counterpart in functions/bitwise.ts, for whole numbers from 0 below 2^52. It
// returns true, and does nothing, if a block has any other value.
import { VALUES } from "../../memory-map";
import { pad } from "./codes";
import { eachElement } from "./loops";

const BASE: f64 = 4503599627370496;

function areSmall(count: u32): bool {
  pad(VALUES, count);
  const bases = f64x2.splat(BASE);
  let changed = f64x2(0, 0);
  for (let at: u32 = 0; at < count << 3; at += 32) {
    const a = f64x2.add(v128.load(at, VALUES), bases);
    const b = f64x2.add(v128.load(at, VALUES + 16), bases);
    const gaps = v128.or(
      f64x2.ne(f64x2.sub(a, bases), v128.load(at, VALUES)),
      f64x2.ne(f64x2.sub(b, bases), v128.load(at, VALUES + 16)),
    );
    changed = v128.or(
      changed,
      v128.or(gaps, i64x2.shr_u(v128.or(v128.xor(a, bases), v128.xor(b, bases)), 52)),
    );
  }
  return !v128.any_true(changed);
}

class Or {
  @inline of(slots: v128, value: v128): v128 {
    return v128.or(slots, value);
  }
}

class Xor {
  @inline of(slots: v128, value: v128): v128 {
    return v128.xor(slots, v128.xor(value, f64x2(BASE, 0)));
  }
}

class And {
  // The high slot keeps its exponent and the bit that marks a NaN.
  @inline of(slots: v128, value: v128): v128 {
    return v128.and(slots, v128.or(value, i32x4(0, 0, 0, 0xfff80000)));
  }
}

class Join<Op> {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const cell = state + (code << 4);
    v128.store(
      cell,
      changetype<Op>(0).of(v128.load(cell), f64x2.add(v128.load64_zero(value, VALUES), f64x2(BASE, 0))),
    );
  }
}

function join<Op>(state: u32, count: u32): bool {
  if (!areSmall(count)) return true;
  eachElement<Join<Op>>(state, count, 0);
  return false;
}

export function bitor(state: u32, count: u32): bool {
  return join<Or>(state, count);
}

export function bitxor(state: u32, count: u32): bool {
  return join<Xor>(state, count);
}

export function bitand(state: u32, count: u32): bool {
  return join<And>(state, count);
}
