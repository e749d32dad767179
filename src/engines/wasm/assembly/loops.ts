import { CODES, VALUES } from "../../memory-map";

// The two loops that every kernel is made from. An operation is a class that is never
// instantiated: its methods are inlined, so each kernel compiles to straight code.

/** Calls `Op.visit(state, code, address of the value, start)` for each element, in order. */
export function scatter<Op>(state: usize, count: i32, start: f64): void {
  const op = changetype<Op>(0);
  const end = (count as usize) << 2;
  let at: usize = 0;
  for (; at + 32 <= end; at += 32) {
    const value = at << 1;
    op.visit(state, load<u32>(at, CODES), value, start);
    op.visit(state, load<u32>(at, CODES + 4), value + 8, start);
    op.visit(state, load<u32>(at, CODES + 8), value + 16, start);
    op.visit(state, load<u32>(at, CODES + 12), value + 24, start);
    op.visit(state, load<u32>(at, CODES + 16), value + 32, start);
    op.visit(state, load<u32>(at, CODES + 20), value + 40, start);
    op.visit(state, load<u32>(at, CODES + 24), value + 48, start);
    op.visit(state, load<u32>(at, CODES + 28), value + 56, start);
  }
  for (; at < end; at += 4) op.visit(state, load<u32>(at, CODES), at << 1, start);
}

/** The position in the input of the value at an address. */
export function positionOf(value: usize, start: f64): f64 {
  return start + ((value >> 3) as i32 as f64);
}

/** Adapts `Op.step(slot, address of the value)`, which returns the new slot, to `scatter`. */
class Update<Slot, Op> {
  @inline visit(state: usize, code: usize, value: usize, _start: f64): void {
    const cell = state + code * sizeof<Slot>();
    store<Slot>(cell, changetype<Op>(0).step(load<Slot>(cell), value));
  }
}

// Samples the block for neighbours with one code.
function hasRuns(count: i32): bool {
  if (count < 64) return false;
  const step = ((count >> 4) - 1) << 2;
  let changes = 0;
  for (let i = 0; i < 16; i++) {
    changes += (load<u32>(i * step, CODES) !== load<u32>(i * step, CODES + 4)) as i32;
    if (changes > 3) return false;
  }
  return true;
}

/**
 * Applies `Op.step` to each element, in order. In a run of one code the slot stays in a
 * register: through memory, each step would wait for the last one's store.
 */
export function fold<Slot, Op>(state: usize, count: i32): void {
  if (!hasRuns(count)) {
    scatter<Update<Slot, Op>>(state, count, 0);
    return;
  }
  const op = changetype<Op>(0);
  const end = (count as usize) << 2;
  for (let at: usize = 0; at < end; ) {
    const code = load<u32>(at, CODES);
    const cell = state + code * sizeof<Slot>();
    const same = i32x4.splat(code);
    let slot = load<Slot>(cell);
    for (; at + 16 <= end && !v128.any_true(v128.xor(v128.load(at, CODES), same)); at += 16) {
      const value = at << 1;
      slot = op.step(op.step(op.step(op.step(slot, value), value + 8), value + 16), value + 24);
    }
    for (; at < end && load<u32>(at, CODES) === code; at += 4) slot = op.step(slot, at << 1);
    store<Slot>(cell, slot);
  }
}

/** The value at an address that the loops hand out. */
export function read(value: usize): f64 {
  return load<f64>(value, VALUES);
}

/** `Math.min` per lane. The bits of both orders together carry NaN and −0, in three instructions. */
export function lower(a: v128, b: v128): v128 {
  return v128.or(f64x2.pmin(a, b), f64x2.pmin(b, a));
}

export function unlessNaN(value: v128, otherwise: v128): v128 {
  return v128.bitselect(value, otherwise, f64x2.eq(value, value));
}

export function replaceNaN(count: i32, number: f64): void {
  const both = f64x2.splat(number);
  for (let at = 0; at < count << 3; at += 32) {
    v128.store(at, unlessNaN(v128.load(at, VALUES), both), VALUES);
    v128.store(at, unlessNaN(v128.load(at, VALUES + 16), both), VALUES + 16);
  }
}
