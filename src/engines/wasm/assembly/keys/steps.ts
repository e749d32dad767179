import { CODES, VALUES } from "../../../memory-map";
import { eachCode, lowWords, ROUNDER, splatFromMemory } from "./convert";

function bucketTwo(at: u32, lows: v128, scales: v128, tops: v128, rounders: v128): v128 {
  const scaled = f64x2.mul(f64x2.sub(v128.load(at, VALUES), lows), scales);
  return f64x2.add(f64x2.pmin(tops, f64x2.pmax(f64x2.splat(0), scaled)), rounders);
}

export function bucket(count: i32, low: f64, scale: f64, top: f64): void {
  const lows = f64x2.splat(low);
  const scales = f64x2.splat(scale);
  const tops = f64x2.splat(top);
  const rounders = splatFromMemory(ROUNDER);
  for (let at = 0; at < count << 2; at += 16) {
    const first = bucketTwo(at << 1, lows, scales, tops, rounders);
    v128.store(at, lowWords(first, bucketTwo((at << 1) + 16, lows, scales, tops, rounders)), CODES);
  }
}

class Advance {
  @inline visit(at: u32, edges: u32, shift: i32): void {
    const code = load<i32>(at, CODES);
    const passed = load<f64>(at << 1, VALUES) >= load<f64>(edges + (code << 3));
    store<i32>(at, code + ((passed as i32) << shift), CODES);
  }
}

export function advance(count: i32, edges: u32, step: i32): void {
  eachCode<Advance, i32>(count, (edges << 2) + ((step - 1) << 3), ctz(step));
}

class Choose {
  @inline visit(at: u32, forks: u32, _: i32): void {
    const fork = forks + (load<u32>(at, CODES) << 4);
    const passed = load<f64>(at << 1, VALUES) >= load<f64>(fork);
    store<i32>(at, load<i32>(fork + ((passed as u32) << 2), 8), CODES);
  }
}

export function choose(count: i32, forks: u32): void {
  eachCode<Choose, i32>(count, forks << 2, 0);
}

// Each time moves to the middle of its millisecond. The middle is far enough from every edge that multiplying by a
// rounded reciprocal gives the right quotient.
function cycleTwo(
  at: u32,
  periods: v128,
  perPeriod: v128,
  perUnit: v128,
  halves: v128,
  rounders: v128,
): v128 {
  const times = v128.load(at << 1, VALUES);
  const offsets = f64x2.add(f64x2.convert_low_i32x4_s(v128.load64_zero(at, CODES)), halves);
  const wall = f64x2.add(f64x2.floor(times), offsets);
  const within = f64x2.sub(wall, f64x2.mul(f64x2.floor(f64x2.mul(wall, perPeriod)), periods));
  const place = f64x2.add(f64x2.sub(f64x2.mul(within, perUnit), halves), rounders);
  return v128.or(place, f64x2.ne(times, times));
}

export function cycle(count: i32, unit: f64, cycle: f64): void {
  const periods = f64x2.splat(unit * cycle);
  const perPeriod = f64x2.splat(1 / (unit * cycle));
  const perUnit = f64x2.splat(1 / unit);
  const halves = splatFromMemory(0.5);
  const rounders = splatFromMemory(ROUNDER);
  for (let at = 0; at < count << 2; at += 16) {
    const first = cycleTwo(at, periods, perPeriod, perUnit, halves, rounders);
    v128.store(at, lowWords(first, cycleTwo(at + 8, periods, perPeriod, perUnit, halves, rounders)), CODES);
  }
}
