import { BOUNDS, NULLS } from "../../../keys/memory-map";
import { CODES, SIDE_CODES, VALUES } from "../../../memory-map";

/** Calls `Op.visit(address of a code, a, b)` for each element, in order. */
export function eachCode<Op, B>(count: i32, a: u32, b: B): void {
  const op = changetype<Op>(0);
  const end = (count as u32) << 2;
  let at: u32 = 0;
  for (; at + 16 <= end; at += 16) {
    op.visit(at, a, b);
    op.visit(at + 4, a, b);
    op.visit(at + 8, a, b);
    op.visit(at + 12, a, b);
  }
  for (; at < end; at += 4) op.visit(at, a, b);
}

class Recode {
  @inline visit(at: u32, table: u32, _: i32): void {
    store<i32>(at, load<i32>(table + (load<u32>(at, CODES) << 2)), CODES);
  }
}

export function recode(count: i32, table: u32): void {
  eachCode<Recode, i32>(count, table << 2, 0);
}

export function subtract(count: i32, amount: i32): void {
  const amounts = i32x4.splat(amount);
  for (let at = 0; at < count << 2; at += 32) {
    v128.store(at, i32x4.sub(v128.load(at, CODES), amounts), CODES);
    v128.store(at, i32x4.sub(v128.load(at, CODES + 16), amounts), CODES + 16);
  }
}

/** The low halves of the 64-bit lanes of two vectors. */
export function lowWords(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 0, 2, 4, 6);
}

// Repeats the first element past the last, so that the last vector holds nothing stale.
function pad<T>(first: u32, count: i32): void {
  for (let i = count; i & 7; i++) store<T>(first + i * sizeof<T>(), load<T>(first));
}

export function boundCodes(count: i32): void {
  pad<i32>(CODES, count);
  let low = v128.load(0, CODES);
  let high = low;
  for (let at = 0; at < count << 2; at += 32) {
    const a = v128.load(at, CODES);
    const b = v128.load(at, CODES + 16);
    low = i32x4.min_s(low, i32x4.min_s(a, b));
    high = i32x4.max_s(high, i32x4.max_s(a, b));
  }
  low = i32x4.min_s(low, v128.shuffle<u32>(low, low, 2, 3, 0, 1));
  high = i32x4.max_s(high, v128.shuffle<u32>(high, high, 2, 3, 0, 1));
  store<f64>(BOUNDS, min(i32x4.extract_lane(low, 0), i32x4.extract_lane(low, 1)));
  store<f64>(BOUNDS, max(i32x4.extract_lane(high, 0), i32x4.extract_lane(high, 1)), 8);
}

export function boundValues(count: i32, finite: bool): void {
  pad<f64>(VALUES, count);
  let lowA = f64x2.splat(Infinity);
  let highA = f64x2.splat(-Infinity);
  let lowB = lowA;
  let highB = highA;
  for (let at = 0; at < count << 3; at += 32) {
    let a = v128.load(at, VALUES);
    let b = v128.load(at, VALUES + 16);
    if (finite) {
      // An infinity minus itself is NaN.
      a = f64x2.sub(a, f64x2.sub(a, a));
      b = f64x2.sub(b, f64x2.sub(b, b));
    }
    lowA = f64x2.pmin(lowA, a);
    lowB = f64x2.pmin(lowB, b);
    highA = f64x2.pmax(highA, a);
    highB = f64x2.pmax(highB, b);
  }
  const low = f64x2.pmin(lowA, lowB);
  const high = f64x2.pmax(highA, highB);
  store<f64>(BOUNDS, min(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1)));
  store<f64>(BOUNDS, max(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1)), 8);
}

export function pack(count: i32, bits: i32): void {
  const mask = i64x2.splat(((1 as i64) << bits) - 1);
  for (let at = 0; at < count << 2; at += 8) {
    const packed = v128.load(at << 1, VALUES);
    const sideCodes = v128.load32x2_s(at, SIDE_CODES);
    const missing = i64x2.lt_s(v128.or(packed, sideCodes), i64x2.splat(0));
    const joined = v128.or(i64x2.shl(packed, bits), v128.and(sideCodes, mask));
    v128.store(at << 1, v128.or(joined, missing), VALUES);
  }
}

// Appends to the nulls each of the four places from `first` whose bit is set. Returns the new count of nulls.
function listFour(bits: i32, first: i32, count: i32, nulls: u32): u32 {
  for (; bits; bits &= bits - 1) {
    if (first + ctz(bits) >= count) break;
    store<i32>(nulls << 2, first + ctz(bits), NULLS);
    nulls++;
  }
  return nulls;
}

export function tidyFloats(count: i32): i32 {
  const zeros = f64x2.splat(0);
  let nulls: u32 = 0;
  for (let i = 0; i < count; i += 4) {
    const a = f64x2.add(v128.load(i << 3, VALUES), zeros);
    const b = f64x2.add(v128.load(i << 3, VALUES + 16), zeros);
    v128.store(i << 3, a, VALUES);
    v128.store(i << 3, b, VALUES + 16);
    nulls = inline.always(listFour(i32x4.bitmask(lowWords(f64x2.ne(a, a), f64x2.ne(b, b))), i, count, nulls));
  }
  return nulls as i32;
}

/** Adding this to a double within ±2^51 rounds it, and leaves the integer in its low word. */
export const ROUNDER: f64 = 6755399441055744;

/** A constant in both lanes, loaded from memory, since V8 would rebuild a literal at each use. */
export function splatFromMemory(number: f64): v128 {
  store<f64>(BOUNDS, number, 16);
  return v128.load64_splat(BOUNDS, 16);
}

export function widen(count: i32): void {
  for (let at = 0; at < count << 2; at += 8) {
    v128.store(at << 1, v128.load32x2_s(at, CODES), VALUES);
  }
}
