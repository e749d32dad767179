import { VALUES } from "../../memory-map";
import { lower, replaceNaN, scatter, unlessNaN } from "./loops";

// Each export has the name of its state and does what its twin in js/scans.ts does, to the bit.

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

class Mirrored<Op> {
  @inline step(running: v128, value: v128): v128 {
    const signs = f64x2.splat(-0.0);
    return v128.xor(changetype<Op>(0).step(v128.xor(running, signs), v128.xor(value, signs)), signs);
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
  scatter<Scan<Mirrored<Lower>>>(state, length, 0);
}

export function nancummax(state: usize, length: i32): void {
  scatter<Scan<Mirrored<LowerNumber>>>(state, length, 0);
}
