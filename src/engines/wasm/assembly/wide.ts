import { REST, VALUES } from "../../memory-map";
import { eachElement, read, scatter } from "./loops";

// Double-double arithmetic. Each export gives the same bits as its counterpart in js/wide.ts or input/typed.ts.

/** Adds a value and its rest to [sum, count, rest], as `addLazily` in js/wide.ts does, and counts the value. */
function addLazily(cell: u32, value: u32): void {
  const held = load<f64>(cell);
  const sum = held + read(value);
  const rest = load<f64>(cell, 16) + (sumError(held, read(value), sum) + load<f64>(value, REST));
  store<f64>(cell, sum);
  store<f64>(cell, load<f64>(cell, 8) + 1, 8);
  store<f64>(cell, rest, 16);
  if (abs(rest) > 2251799813685248 && abs(sum + rest) < Infinity) {
    store<f64>(cell, sum + rest);
    store<f64>(cell, sumError(sum, rest, sum + rest), 16);
  }
}

function sumError(a: f64, b: f64, sum: f64): f64 {
  const partOfB = sum - a;
  return a - (sum - partOfB) + (b - partOfB);
}

class WideSum {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    inline.always(addLazily(state + 24 * code, value));
  }
}

class CompensatedSum {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const cell = state + 24 * code;
    const held = v128.load(cell);
    const added = f64x2.add(held, v128.load64_lane(value, f64x2(1, 1), 0, VALUES));
    v128.store(cell, added);
    store<f64>(
      cell,
      load<f64>(cell, 16) + sumError(f64x2.extract_lane(held, 0), read(value), f64x2.extract_lane(added, 0)),
      16,
    );
  }
}

class WideCumsum {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const cell = state + 24 * code;
    inline.always(addLazily(cell, value));
    const sum = load<f64>(cell);
    const rest = load<f64>(cell, 16);
    // Beside an infinity the rest is NaN.
    const nearest = rest >= -Infinity ? sum + rest : sum;
    store<f64>(value, nearest, VALUES);
    store<f64>(value, rest - (nearest - sum), REST);
  }
}

export function wideSum(state: u32, count: u32): void {
  scatter<WideSum>(state, count, 0);
}

export function compensatedSum(state: u32, count: u32): void {
  scatter<CompensatedSum>(state, count, 0);
}

export function wideCumsum(state: u32, count: u32): void {
  eachElement<WideCumsum>(state, count, 0);
}

// Each half of an integer goes into the low bits of a double with a fixed exponent. The exponent's power of two is then
// subtracted: 2^52 for the low half, and 2^84 for the high half.
export function splitIntegers(count: u32, signed: bool): void {
  const lowBits = i64x2.splat(0xffffffff);
  const lowScale = f64x2.splat(4503599627370496);
  const highScale = v128.or(
    f64x2.mul(lowScale, f64x2.splat(4294967296)),
    i64x2.splat(signed ? 0x80000000 : 0),
  );
  for (let at: u32 = 0; at < count << 3; at += 16) {
    const integers = v128.load(at, VALUES);
    const low = f64x2.sub(v128.or(v128.and(integers, lowBits), lowScale), lowScale);
    const high = f64x2.sub(v128.xor(i64x2.shr_u(integers, 32), highScale), highScale);
    const nearest = f64x2.add(high, low);
    v128.store(at, nearest, VALUES);
    v128.store(at, f64x2.add(f64x2.sub(high, nearest), low), REST);
  }
}

// The inverse of `splitIntegers`. Adding 1.5 × 2^84 leaves a multiple of 2^32 in the low bits, and adding 1.5 × 2^52
// leaves the remainder.
export function joinIntegers(count: u32, signed: bool): bool {
  const lowScale = f64x2.splat(6755399441055744);
  const highScale = f64x2.mul(lowScale, f64x2.splat(4294967296));
  const limit = f64x2.splat((signed ? 1 : 2) * 2147483648 * 4294967296.0);
  const least = f64x2.splat(signed ? -2147483648 * 4294967296.0 : -1);
  store<f64>(count << 3, 0, VALUES);
  let fits = i32x4.splat(-1);
  for (let at: u32 = 0; at < count << 3; at += 16) {
    const nearest = v128.load(at, VALUES);
    const high = f64x2.add(nearest, highScale);
    const low = f64x2.add(
      f64x2.add(f64x2.sub(nearest, f64x2.sub(high, highScale)), v128.load(at, REST)),
      lowScale,
    );
    fits = v128.and(fits, v128.and(f64x2.gt(nearest, least), f64x2.lt(nearest, limit)));
    v128.store(at, i64x2.add(i64x2.shl(high, 32), i64x2.sub(low, lowScale)), VALUES);
  }
  return i32x4.all_true(fits);
}
