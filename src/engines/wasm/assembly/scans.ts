import { CODES, VALUES } from "../../memory-map";
import { eachElement, lower, replaceNaN, scatter, unlessNaN } from "./loops";

// Each export gives the same bits as its counterpart in js/scans.ts.

/** Runs `Op.step(running, value)` in the low lane, and puts the running result in the value's place. */
class Scan<Op> {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const cell = state + (code << 3);
    const running = changetype<Op>(0).step(v128.load64_zero(cell), v128.load64_zero(value, VALUES));
    store<f64>(cell, f64x2.extract_lane(running, 0));
    store<f64>(value, f64x2.extract_lane(running, 0), VALUES);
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

class Carry {
  @inline step(running: v128, value: v128): v128 {
    return unlessNaN(value, running);
  }
}

class Count {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const before = load<f64>(state + (code << 3));
    store<f64>(value, before, VALUES);
    store<f64>(state + (code << 3), before + 1);
  }
}

class Lag<Op> {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const latest = load<f64>(value, VALUES);
    store<f64>(value, changetype<Op>(0).of(latest, load<f64>(state + (code << 3))), VALUES);
    store<f64>(state + (code << 3), latest);
  }
}

/** If `SkipsNaN` is a signed type, a NaN only decays the weight of the earlier values. */
class Decay<SkipsNaN> {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const cell = state + 32 * code;
    const number = load<f64>(value, VALUES);
    const weight = load<f64>(cell, 8) * load<f64>(cell, 16);
    let mean = load<f64>(cell);
    if (isSigned<SkipsNaN>() && !(number >= -Infinity)) store<f64>(cell, weight, 8);
    else {
      const share = 1 / (weight + 1);
      if (weight === 0 && (isSigned<SkipsNaN>() || mean >= -Infinity)) mean = number;
      else if (mean !== number) mean = mean * (weight * share) + number * share;
      store<f64>(cell, mean);
      const restart = load<f64>(cell, 24);
      store<f64>(cell, restart > 0 ? restart : weight + 1, 8);
    }
    store<f64>(value, mean, VALUES);
  }
}

class Other {
  @inline of(_value: f64, other: f64): f64 {
    return other;
  }
}

class Minus {
  @inline of(value: f64, other: f64): f64 {
    return value - other;
  }
}

class Over {
  @inline of(value: f64, other: f64): f64 {
    return value / other;
  }
}

class OrElse {
  @inline of(value: f64, other: f64): f64 {
    return f64x2.extract_lane(unlessNaN(f64x2.splat(value), f64x2.splat(other)), 0);
  }
}

class Combine<Op> {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    store<f64>(value, changetype<Op>(0).of(load<f64>(value, VALUES), load<f64>(state + (code << 3))), VALUES);
  }
}

export function subtract(state: u32, length: i32): void {
  scatter<Combine<Minus>>(state, length, 0);
}

export function divide(state: u32, length: i32): void {
  scatter<Combine<Over>>(state, length, 0);
}

export function fill(state: u32, length: i32): void {
  scatter<Combine<OrElse>>(state, length, 0);
}

export function shift(state: u32, length: i32): void {
  eachElement<Lag<Other>>(state, length, 0);
}

export function diff(state: u32, length: i32): void {
  eachElement<Lag<Minus>>(state, length, 0);
}

export function ewm(state: u32, length: i32): void {
  scatter<Decay<u8>>(state, length, 0);
}

export function nanewm(state: u32, length: i32): void {
  eachElement<Decay<i8>>(state, length, 0);
}

export function cumcount(state: u32, length: i32): void {
  scatter<Count>(state, length, 0);
}

export function ffill(state: u32, length: i32): void {
  scatter<Scan<Carry>>(state, length, 0);
}

export function bfill(state: u32, length: i32): void {
  for (let i = length - 1; i >= 0; i--)
    changetype<Scan<Carry>>(0).visit(state, load<u32>(i << 2, CODES), i << 3, 0);
}

export function cumsum(state: u32, length: i32): void {
  scatter<Scan<Add>>(state, length, 0);
}

export function cumprod(state: u32, length: i32): void {
  scatter<Scan<Multiply>>(state, length, 0);
}

export function cummin(state: u32, length: i32): void {
  scatter<Scan<Lower>>(state, length, 0);
}

export function nancummin(state: u32, length: i32): void {
  scatter<Scan<LowerNumber>>(state, length, 0);
}

export function nancumsum(state: u32, length: i32): void {
  replaceNaN(length, 0);
  cumsum(state, length);
}

export function nancumprod(state: u32, length: i32): void {
  replaceNaN(length, 1);
  cumprod(state, length);
}

export function cummax(state: u32, length: i32): void {
  scatter<Scan<Mirrored<Lower>>>(state, length, 0);
}

export function nancummax(state: u32, length: i32): void {
  scatter<Scan<Mirrored<LowerNumber>>>(state, length, 0);
}
