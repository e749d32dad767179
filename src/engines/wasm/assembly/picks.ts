import { BLOCK, CODES, REST, SECOND, SECOND_REST } from "../../memory-map";
import { eachElement, hasRuns, positionOf, read, scatter } from "./loops";

// Each export gives the same bits as its counterpart in js/folds.ts, or for a wide extreme as `byMerging` in
// js/wide.ts.

/**
 * Keeps the first value, or if `Flip` is a signed type the last. Blocks may then come last to first, and a position
 * from `start + BLOCK` on belongs to a later block.
 */
class End<Flip> {
  @inline visit(state: u32, code: u32, value: u32, start: f64): void {
    const cell = state + (code << 4);
    if (load<f64>(cell, 8) >= (isSigned<Flip>() ? start + BLOCK : 0)) return;
    store<f64>(cell, read(value));
    store<f64>(cell, positionOf(value, start), 8);
  }
}

/** Keeps the first smallest value, or if `Flip` is a signed type the first smallest of their negatives. */
class ArgExtreme<Flip> {
  @inline visit(state: u32, code: u32, value: u32, start: f64): void {
    const cell = state + (code << 4);
    const number = isSigned<Flip>() ? -read(value) : read(value);
    if (number >= load<f64>(cell)) return;
    const isNumber = number >= -Infinity;
    store<f64>(cell, isNumber ? number : -Infinity);
    store<f64>(cell, isNumber ? positionOf(value, start) : -2, 8);
  }
}

class Search<Test> {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const cell = state + (code << 3);
    const found = changetype<Test>(0).passes(read(value)) as u32;
    // The doubles 0, 1 and 2 have ascending high words, and low words of zero.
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

/** As `ArgExtreme`, skipping NaN. The test has a single branch, since a NaN may come anywhere. */
class NumberArgExtreme<Flip> {
  @inline visit(state: u32, code: u32, value: u32, start: f64): void {
    const number = isSigned<Flip>() ? -read(value) : read(value);
    const beaten = (!(number >= load<f64>(state + (code << 4))) as i32) & ((number >= -Infinity) as i32);
    if (beaten) changetype<ArgExtreme<Flip>>(0).visit(state, code, value, start);
  }
}

/** The first smallest 64-bit integer, or if `Flip` is a signed type the first largest; or the first NaN. */
class WideExtreme<Flip> {
  @inline visit(state: u32, code: u32, value: u32, start: f64): void {
    const cell = state + 24 * code;
    const excess = read(value) - load<f64>(cell) + (load<f64>(value, REST) - load<f64>(cell, 16));
    const holds = load<i32>(cell, 12) >= 0;
    if (holds && ((isSigned<Flip>() ? excess <= 0 : excess >= 0) || !(load<f64>(cell) >= -Infinity))) return;
    store<f64>(cell, read(value));
    store<f64>(cell, positionOf(value, start), 8);
    store<f64>(cell, load<f64>(value, REST), 16);
  }
}

/** The value with the smallest `orderBy`, or if `Flip` is a signed type the largest. */
class OrderedEnd<Flip> {
  @inline visit(state: u32, code: u32, value: u32, start: f64): void {
    const cell = state + 40 * code;
    const key = load<f64>(value, SECOND);
    const rests = load<f64>(value, SECOND_REST) - load<f64>(cell, 32);
    const excess = key - load<f64>(cell, 24) + rests;
    // `excess` is NaN in an empty cell, which takes the element. Equal infinities give NaN too, but are a tie.
    if (isSigned<Flip>() ? excess < 0 : excess >= 0 || (key === load<f64>(cell, 24) && rests >= 0)) return;
    store<f64>(cell, read(value));
    store<f64>(cell, positionOf(value, start), 8);
    store<f64>(cell, load<f64>(value, REST), 16);
    store<f64>(cell, key, 24);
    store<f64>(cell, load<f64>(value, SECOND_REST), 32);
  }
}

export function orderedFirst(state: u32, count: u32, start: f64): void {
  eachElement<OrderedEnd<u8>>(state, count, start);
}

export function orderedLast(state: u32, count: u32, start: f64): void {
  eachElement<OrderedEnd<i8>>(state, count, start);
}

// Within a run of one code, only the first element and the last can be picked.
function pickEnds<Flip>(state: u32, count: u32, start: f64): void {
  const passesRuns = hasRuns(count);
  for (let at: u32 = 0; at < count << 2; at += 4) {
    const code = load<u32>(at, CODES);
    changetype<End<Flip>>(0).visit(state, code, at << 1, start);
    for (const same = i32x4.splat(code); passesRuns && at + 36 <= count << 2; at += 28) {
      if (
        v128.any_true(
          v128.or(v128.xor(v128.load(at, CODES + 4), same), v128.xor(v128.load(at, CODES + 20), same)),
        )
      )
        break;
    }
  }
}

export function first(state: u32, count: u32, start: f64): void {
  pickEnds<u8>(state, count, start);
}

export function last(state: u32, count: u32, start: f64): void {
  pickEnds<i8>(state, count, start);
}

export function argmin(state: u32, count: u32, start: f64): void {
  scatter<ArgExtreme<u8>>(state, count, start);
}

export function argmax(state: u32, count: u32, start: f64): void {
  scatter<ArgExtreme<i8>>(state, count, start);
}

export function nanargmin(state: u32, count: u32, start: f64): void {
  scatter<NumberArgExtreme<u8>>(state, count, start);
}

export function nanargmax(state: u32, count: u32, start: f64): void {
  scatter<NumberArgExtreme<i8>>(state, count, start);
}

export function wideMin(state: u32, count: u32, start: f64): void {
  eachElement<WideExtreme<u8>>(state, count, start);
}

export function wideMax(state: u32, count: u32, start: f64): void {
  eachElement<WideExtreme<i8>>(state, count, start);
}

export function findZero(state: u32, count: u32): void {
  scatter<Search<IsZero>>(state, count, 0);
}

export function findNonzero(state: u32, count: u32): void {
  scatter<Search<Not<IsZero>>>(state, count, 0);
}

export function findNaN(state: u32, count: u32): void {
  scatter<Search<Not<IsNumber>>>(state, count, 0);
}

export function findNumber(state: u32, count: u32): void {
  scatter<Search<IsNumber>>(state, count, 0);
}
