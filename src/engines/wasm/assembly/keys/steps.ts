import { CODES, VALUES } from "../../../memory-map";
import { eachCode, lowWords, ROUNDER } from "./convert";

function bucketTwo(at: usize, lows: v128, scales: v128, tops: v128): v128 {
  const scaled = f64x2.mul(f64x2.sub(v128.load(at, VALUES), lows), scales);
  return f64x2.add(f64x2.pmin(tops, f64x2.pmax(f64x2.splat(0), scaled)), f64x2.splat(ROUNDER));
}

export function bucket(count: i32, low: f64, scale: f64, top: f64): void {
  const lows = f64x2.splat(low);
  const scales = f64x2.splat(scale);
  const tops = f64x2.splat(top);
  for (let at = 0; at < count << 2; at += 16) {
    const first = bucketTwo(at << 1, lows, scales, tops);
    v128.store(at, lowWords(first, bucketTwo((at << 1) + 16, lows, scales, tops)), CODES);
  }
}

class Advance {
  @inline visit(at: usize, edges: usize, shift: i32): void {
    const code = load<i32>(at, CODES);
    const passed = load<f64>(at << 1, VALUES) >= load<f64>(edges + (code << 3));
    store<i32>(at, code + ((passed as i32) << shift), CODES);
  }
}

export function advance(count: i32, edges: usize, step: i32): void {
  eachCode<Advance, i32>(count, (edges << 2) + ((step - 1) << 3), ctz(step));
}

export function cycle(count: i32, unit: f64, cycle: f64): void {
  const units = f64x2.splat(unit);
  const cycles = f64x2.splat(cycle);
  const turn = f64x2.splat(1 / cycle);
  for (let at = 0; at < count << 2; at += 8) {
    const times = f64x2.floor(v128.load(at << 1, VALUES));
    const shifted = f64x2.add(times, f64x2.convert_low_i32x4_s(v128.load64_zero(at, CODES)));
    const whole = f64x2.floor(f64x2.div(shifted, units));
    // Half a unit more keeps the rounded product on the right side of a whole turn.
    const turns = f64x2.floor(f64x2.mul(f64x2.add(whole, f64x2.splat(0.5)), turn));
    const place = f64x2.add(f64x2.sub(whole, f64x2.mul(turns, cycles)), f64x2.splat(ROUNDER));
    const codes = v128.or(place, f64x2.ne(times, times));
    v128.store64_lane(at, lowWords(codes, codes), 0, CODES);
  }
}
