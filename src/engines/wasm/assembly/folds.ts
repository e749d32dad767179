import { BLOCK, VALUES } from "../../memory-map";
import { fold, lower, positionOf, read, replaceNaN, scatter } from "./loops";

// Each export has the name of its state and does what its twin in js/folds.ts does, to the bit.

class Sum {
  @inline step(slot: f64, value: usize): f64 {
    return slot + read(value);
  }
}

class Count {
  @inline step(slot: f64, _value: usize): f64 {
    return slot + 1;
  }
}

class SumCount {
  @inline step(slot: v128, value: usize): v128 {
    return f64x2.add(slot, v128.load64_lane(value, f64x2.splat(1), 0, VALUES));
  }
}

class Squares {
  @inline step(slot: f64, value: usize): f64 {
    return slot + read(value) * read(value);
  }
}

class Product {
  @inline step(slot: f64, value: usize): f64 {
    return slot * read(value);
  }
}

class Extremes {
  @inline step(slot: v128, value: usize): v128 {
    return lower(slot, v128.xor(v128.load64_splat(value, VALUES), f64x2(0, -0.0)));
  }
}

class Deviations {
  @inline visit(state: usize, code: usize, value: usize, _start: f64): void {
    const cell = state + (code << 5);
    const deviation = f64x2.sub(v128.load64_splat(value, VALUES), v128.load64_splat(cell));
    const terms = f64x2.mul(deviation, v128.shuffle<u64>(f64x2(1, 1), deviation, 0, 2));
    v128.store(cell, f64x2.add(v128.load(cell, 16), terms), 16);
  }
}

/** Keeps the first value, or if `Flip` is a signed type the last. */
class End<Flip> {
  @inline visit(state: usize, code: usize, value: usize, start: f64): void {
    const cell = state + (code << 4);
    if (load<f64>(cell, 8) >= (isSigned<Flip>() ? start + BLOCK : 0)) return;
    store<f64>(cell, read(value));
    store<f64>(cell, positionOf(value, start), 8);
  }
}

/** Keeps the first smallest value, or if `Flip` is a signed type the first smallest of their negatives. */
class ArgExtreme<Flip> {
  @inline visit(state: usize, code: usize, value: usize, start: f64): void {
    const cell = state + (code << 4);
    const number = isSigned<Flip>() ? -read(value) : read(value);
    if (number >= load<f64>(cell)) return;
    const isNumber = number >= -Infinity;
    store<f64>(cell, isNumber ? number : -Infinity);
    store<f64>(cell, isNumber ? positionOf(value, start) : -2, 8);
  }
}

class Search<Test> {
  @inline visit(state: usize, code: usize, value: usize, _start: f64): void {
    const cell = state + (code << 3);
    const found = changetype<Test>(0).passes(read(value)) as u32;
    // The high words of 0, 1 and 2 as doubles rise with them, and their low words are zero.
    store<u32>(cell, max<u32>(load<u32>(cell, 4), 0x3ff00000 + (found << 20)), 4);
  }
}

class IsZero {
  @inline passes(value: f64): bool {
    return value === 0;
  }
}

class IsNumber {
  @inline passes(value: f64): bool {
    return value >= -Infinity;
  }
}

class Not<Test> {
  @inline passes(value: f64): bool {
    return !changetype<Test>(0).passes(value);
  }
}

export function sum(state: usize, length: i32): void {
  fold<f64, Sum>(state, length);
}

export function count(state: usize, length: i32): void {
  fold<f64, Count>(state, length);
}

export function sumCount(state: usize, length: i32): void {
  fold<v128, SumCount>(state, length);
}

export function squares(state: usize, length: i32): void {
  fold<f64, Squares>(state, length);
}

export function product(state: usize, length: i32): void {
  fold<f64, Product>(state, length);
}

export function extremes(state: usize, length: i32): void {
  fold<v128, Extremes>(state, length);
}

export function first(state: usize, length: i32, start: f64): void {
  scatter<End<u8>>(state, length, start);
}

export function last(state: usize, length: i32, start: f64): void {
  scatter<End<i8>>(state, length, start);
}

export function argmin(state: usize, length: i32, start: f64): void {
  scatter<ArgExtreme<u8>>(state, length, start);
}

export function argmax(state: usize, length: i32, start: f64): void {
  scatter<ArgExtreme<i8>>(state, length, start);
}

// The NaN that were sent to spare cells would each take the slow branch.
export function nanargmin(state: usize, length: i32, start: f64): void {
  replaceNaN(length, 0);
  argmin(state, length, start);
}

export function nanargmax(state: usize, length: i32, start: f64): void {
  replaceNaN(length, 0);
  argmax(state, length, start);
}

export function moments(state: usize, length: i32): void {
  scatter<Deviations>(state, length, 0);
}

export function findZero(state: usize, length: i32): void {
  scatter<Search<IsZero>>(state, length, 0);
}

export function findNonzero(state: usize, length: i32): void {
  scatter<Search<Not<IsZero>>>(state, length, 0);
}

export function findNaN(state: usize, length: i32): void {
  scatter<Search<Not<IsNumber>>>(state, length, 0);
}

export function findNumber(state: usize, length: i32): void {
  scatter<Search<IsNumber>>(state, length, 0);
}
