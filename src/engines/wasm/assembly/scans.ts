import { VALUES } from "../../memory-map";
import { lower, scatter } from "./loops";

// Each export has the name of its tally and does what its twin in js/scans.ts does, to the bit.

/** Runs `Op.step(running, value)` in the low lane, and puts the running result in the value's place. */
class Scan<Op> {
  @inline visit(state: usize, code: usize, value: usize, _start: f64): void {
    const cell = state + (code << 3);
    const running = changetype<Op>(0).step(v128.load64_zero(cell), v128.load64_zero(value, VALUES));
    v128.store64_lane(cell, running, 0);
    v128.store64_lane(value, running, 0, VALUES);
  }
}

class Add {
  @inline step(running: v128, value: v128): v128 {
    return f64x2.add(running, value);
  }
}

class Multiply {
  @inline step(running: v128, value: v128): v128 {
    return f64x2.mul(running, value);
  }
}

class Lower {
  @inline step(running: v128, value: v128): v128 {
    return lower(running, value);
  }
}

class LowerNumber {
  @inline step(running: v128, value: v128): v128 {
    const next = unlessNaN(value, running);
    return lower(unlessNaN(running, next), next);
  }
}

function unlessNaN(value: v128, otherwise: v128): v128 {
  return v128.bitselect(value, otherwise, f64x2.eq(value, value));
}

function replaceNaN(length: i32, neutral: f64): void {
  for (let at = 0; at < length << 3; at += 16) {
    v128.store(at, unlessNaN(v128.load(at, VALUES), f64x2.splat(neutral)), VALUES);
  }
}

function negate(length: i32): void {
  for (let at = 0; at < length << 3; at += 16) {
    v128.store(at, f64x2.neg(v128.load(at, VALUES)), VALUES);
  }
}

export function cumsum(state: usize, length: i32): void {
  scatter<Scan<Add>>(state, length, 0);
}

export function cumprod(state: usize, length: i32): void {
  scatter<Scan<Multiply>>(state, length, 0);
}

export function cummin(state: usize, length: i32): void {
  scatter<Scan<Lower>>(state, length, 0);
}

export function nancummin(state: usize, length: i32): void {
  scatter<Scan<LowerNumber>>(state, length, 0);
}

export function nancumsum(state: usize, length: i32): void {
  replaceNaN(length, 0);
  cumsum(state, length);
}

export function nancumprod(state: usize, length: i32): void {
  replaceNaN(length, 1);
  cumprod(state, length);
}

export function cummax(state: usize, length: i32): void {
  negate(length);
  cummin(state, length);
  negate(length);
}

export function nancummax(state: usize, length: i32): void {
  negate(length);
  nancummin(state, length);
  negate(length);
}
