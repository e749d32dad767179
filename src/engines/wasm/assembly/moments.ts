import { SECOND, VALUES } from "../../memory-map";
import { eachElement } from "./loops";

// Each export gives the same bits as its counterpart in js/moments.ts.

function pair(value: u32): v128 {
  return v128.load64_lane(value, v128.load64_zero(value, VALUES), 1, SECOND);
}

function addTo(address: u32, terms: v128): void {
  v128.store(address, f64x2.add(v128.load(address), terms));
}

class Powers {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const cell = state + 48 * code;
    const deviation = f64x2.sub(v128.load64_splat(value, VALUES), v128.load64_splat(cell));
    const square = f64x2.mul(deviation, deviation);
    const firstTwo = v128.shuffle<u64>(deviation, square, 0, 2);
    addTo(cell + 16, firstTwo);
    addTo(cell + 32, f64x2.mul(square, firstTwo));
  }
}

class PairSums {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const cell = state + 24 * code;
    addTo(cell, pair(value));
    store<f64>(cell, load<f64>(cell, 16) + 1, 16);
  }
}

class Comoments {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const cell = state + (code << 6);
    const both = f64x2.sub(pair(value), v128.load(cell));
    addTo(cell + 16, both);
    addTo(cell + 32, f64x2.mul(both, both));
    store<f64>(cell, load<f64>(cell, 48) + f64x2.extract_lane(both, 0) * f64x2.extract_lane(both, 1), 48);
  }
}

export function powers(state: u32, count: u32): void {
  eachElement<Powers>(state, count, 0);
}

export function pairSums(state: u32, count: u32): void {
  eachElement<PairSums>(state, count, 0);
}

export function comoments(state: u32, count: u32): void {
  eachElement<Comoments>(state, count, 0);
}
