import { BOUNDS } from "../../../keys/memory-map";
import { CODES, SIDE_CODES, VALUES } from "../../../memory-map";
import { eachCode, lowWords } from "./convert";

// For each mask of four lanes, a vector that lists the set lanes.
const LANES = BOUNDS + 64;

function listLanes(): void {
  for (let mask = 0; mask < 16; mask++) {
    for (let bits = mask, at = mask << 4; bits; bits &= bits - 1, at += 4) store<i32>(at, ctz(bits), LANES);
  }
}

function passing(values: v128, lows: v128, highs: v128, outside: bool): v128 {
  return outside
    ? v128.or(f64x2.lt(values, lows), f64x2.gt(values, highs))
    : v128.and(f64x2.ge(values, lows), f64x2.le(values, highs));
}

// Tests four neighbours at a time.
function selectAmongAll(count: i32, lows: v128, highs: v128, outside: bool): i32 {
  listLanes();
  for (let i = count; i & 3; i++) store<f64>(i << 3, NaN, VALUES);
  let end: u32 = 0;
  for (let i = 0; i < count; i += 4) {
    const a = inline.always(passing(v128.load(i << 3, VALUES), lows, highs, outside));
    const b = inline.always(passing(v128.load(i << 3, VALUES + 16), lows, highs, outside));
    const mask = i32x4.bitmask(lowWords(a, b));
    v128.store(end, i32x4.add(v128.load(mask << 4, LANES), i32x4.splat(i)), SIDE_CODES);
    end += popcnt(mask) << 2;
  }
  return end >> 2;
}

export function select(count: i32, low: f64, high: f64, outside: bool, isWhole: bool): i32 {
  if (isWhole) return selectAmongAll(count, f64x2.splat(low), f64x2.splat(high), outside);
  let end: u32 = 0;
  for (let at = 0; at < count << 2; at += 4) {
    const place = load<u32>(at, SIDE_CODES);
    const value = load<f64>(place << 3, VALUES);
    store<u32>(end, place, SIDE_CODES);
    if (outside) end += (((value < low) as u32) | ((value > high) as u32)) << 2;
    else end += (((value >= low) as u32) & ((value <= high) as u32)) << 2;
  }
  return end >> 2;
}

class PickCode {
  @inline visit(at: u32, _a: u32, _b: i32): void {
    store<i32>(at, load<i32>(load<u32>(at, SIDE_CODES) << 2, CODES), CODES);
  }
}

export function pick(count: i32, inCodes: bool): void {
  if (inCodes) eachCode<PickCode, i32>(count, 0, 0);
  else {
    for (let at = 0; at < count << 2; at += 4)
      store<i64>(at << 1, load<i64>(load<u32>(at, SIDE_CODES) << 3, VALUES), VALUES);
  }
}

class Unpick {
  @inline visit(at: u32, _a: u32, _b: i32): void {
    store<i32>(load<u32>(at, SIDE_CODES) << 2, load<i32>(at, CODES), VALUES);
  }
}

export function unpick(count: i32, length: i32): void {
  memory.fill(VALUES, 255, length << 2);
  eachCode<Unpick, i32>(count, 0, 0);
  memory.copy(CODES, VALUES, length << 2);
}
