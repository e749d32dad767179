import { CODES, VALUES } from "../../memory-map";

// The loops that most folds and scans are made from. An operation is a class that is never instantiated: its methods
// are inlined, so each kernel compiles to straight code. A `Cell` says where a state's slots lie, and `Op.step(slots,
// address of the value, address of the cell)` returns the new slots.

/** Calls `Op.visit(state, code, address of the value, start)` for each element, in order. */
export function scatter<Op>(state: u32, count: u32, start: f64): void {
  const op = changetype<Op>(0);
  let at: u32 = 0;
  // Codes come two to a load, a round ahead, so that no store waits to learn its address.
  let a = load<u64>(0, CODES);
  let b = load<u64>(0, CODES + 8);
  let c = load<u64>(0, CODES + 16);
  let d = load<u64>(0, CODES + 24);
  for (; at + 32 <= count << 2; at += 32) {
    const value = at << 1;
    op.visit(state, a as u32, value, start);
    op.visit(state, (a >> 32) as u32, value + 8, start);
    a = load<u64>(at, CODES + 32);
    op.visit(state, b as u32, value + 16, start);
    op.visit(state, (b >> 32) as u32, value + 24, start);
    b = load<u64>(at, CODES + 40);
    op.visit(state, c as u32, value + 32, start);
    op.visit(state, (c >> 32) as u32, value + 40, start);
    c = load<u64>(at, CODES + 48);
    op.visit(state, d as u32, value + 48, start);
    op.visit(state, (d >> 32) as u32, value + 56, start);
    d = load<u64>(at, CODES + 56);
  }
  for (; at < count << 2; at += 4) op.visit(state, load<u32>(at, CODES), at << 1, start);
}

/** As `scatter`, in less code, for an operation that takes much longer than the loop. */
export function eachElement<Op>(state: u32, count: u32, start: f64): void {
  for (let at: u32 = 0; at < count << 2; at += 4)
    changetype<Op>(0).visit(state, load<u32>(at, CODES), at << 1, start);
}

export class Update<Cell, Op> {
  @inline at(state: u32, code: u32): u32 {
    return changetype<Cell>(0).at(state, code);
  }
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const slots = changetype<Cell>(0);
    const cell = slots.at(state, code);
    slots.put(cell, changetype<Op>(0).step(slots.get(cell), value, cell));
  }
}

// Whether the codes seem to come in runs, from a sample of 16 pairs of neighbours.
export function hasRuns(count: u32): bool {
  if (count < 64) return false;
  const step = (((count >> 4) - 2) | 1) << 2;
  let changes = 0;
  for (let i: u32 = 0; i < 16; i++) {
    changes += (load<u32>(i * step, CODES) !== load<u32>(i * step, CODES + 4)) as i32;
    if (changes > 3) return false;
  }
  return true;
}

/**
 * Applies `Op.step` to each element, in order. In a run of one code the slots stay in a register, since through memory
 * each step would wait for the previous step's store.
 */
export function fold<Cell, Op>(state: u32, count: u32): void {
  if (!hasRuns(count)) {
    scatter<Update<Cell, Op>>(state, count, 0);
    return;
  }
  const op = changetype<Op>(0);
  const slots = changetype<Cell>(0);
  const end = count << 2;
  for (let at: u32 = 0; at < end; ) {
    const code = load<u32>(at, CODES);
    const cell = slots.at(state, code);
    const same = i32x4.splat(code);
    let held = slots.get(cell);
    for (; at + 16 <= end; at += 16) {
      if (v128.any_true(v128.xor(v128.load(at, CODES), same))) break;
      held = op.step(op.step(held, at << 1, cell), (at << 1) + 8, cell);
      held = op.step(op.step(held, (at << 1) + 16, cell), (at << 1) + 24, cell);
    }
    for (; at < end; at += 4) {
      if (load<u32>(at, CODES) !== code) break;
      held = op.step(held, at << 1, cell);
    }
    slots.put(cell, held);
  }
}

/** The position in the input of the value at an address. */
export function positionOf(value: u32, start: f64): f64 {
  return start + ((value >> 3) as i32 as f64);
}

/** The value at an address that the loops hand out. */
export function read(value: u32): f64 {
  return load<f64>(value, VALUES);
}

/** `Math.min` per lane in three instructions: the OR of `pmin` in both operand orders preserves NaN and −0. */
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
