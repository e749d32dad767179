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

class Update<Cell, Op> {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const slots = changetype<Cell>(0);
    const cell = slots.at(state, code);
    slots.put(cell, changetype<Op>(0).step(slots.get(cell), value, cell));
  }
}

// Whether the codes seem to come in runs, from a sample of 16 pairs of neighbours.
function hasRuns(count: u32): bool {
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

// Folds rows of `width` elements with one code per row. A row's elements go to `width` adjacent cells. The first row
// begins at `column`.
function foldRows<Cell, Op>(state: u32, count: u32, column: u32, width: u32): void {
  const update = changetype<Update<Cell, Op>>(0);
  for (let value: u32 = 0, row: u32 = 0; value < count << 3; row += 4, column = 0) {
    const end = value + (min(width - column, count - (value >> 3)) << 3);
    const code = load<i32>(row, CODES);
    if (code >= 0) {
      let cell = changetype<Cell>(0).at(state, code * width + column);
      for (; value + 32 <= end; value += 32, cell = changetype<Cell>(0).at(cell, 4)) {
        update.visit(cell, 0, value, 0);
        update.visit(cell, 1, value + 8, 0);
        update.visit(cell, 2, value + 16, 0);
        update.visit(cell, 3, value + 24, 0);
      }
      for (; value < end; value += 8, cell = changetype<Cell>(0).at(cell, 1)) update.visit(cell, 0, value, 0);
    }
    value = end;
  }
}

// Folds slabs of `width` elements that share one list of codes. Each slab has `size` cells of its own. Four slabs go at
// once, so that their additions overlap. Where fewer are left, the last slab is repeated and stores the same result.
function foldSlabs<Cell, Op>(state: u32, count: u32, width: u32, size: u32): void {
  const op = changetype<Op>(0);
  const slots = changetype<Cell>(0);
  const last = count / width - 1;
  for (let slab: u32 = 0; slab <= last; slab += 4) {
    const second = min<u32>(1, last - slab);
    const third = min<u32>(2, last - slab);
    const fourth = min<u32>(3, last - slab);
    const first = (slab * width) << 3;
    for (let at: u32 = 0; at < width << 2; ) {
      const code = load<i32>(at, CODES);
      if (code < 0) {
        at += 4;
        continue;
      }
      const cell = slots.at(state, slab * size + code);
      const cellB = slots.at(cell, second * size);
      const cellC = slots.at(cell, third * size);
      const cellD = slots.at(cell, fourth * size);
      let a = slots.get(cell);
      let b = slots.get(cellB);
      let c = slots.get(cellC);
      let d = slots.get(cellD);
      for (; at < width << 2; at += 4) {
        if (load<i32>(at, CODES) !== code) break;
        const value = first + (at << 1);
        a = op.step(a, value, cell);
        b = op.step(b, value + ((second * width) << 3), cellB);
        c = op.step(c, value + ((third * width) << 3), cellC);
        d = op.step(d, value + ((fourth * width) << 3), cellD);
      }
      slots.put(cell, a);
      slots.put(cellB, b);
      slots.put(cellC, c);
      slots.put(cellD, d);
    }
  }
}

/** Runs `foldSlabs` if given a `size`, else `foldRows` from column `start` if given a `width`, else `fold`. */
export function foldAnyWay<Cell, Op>(state: u32, count: u32, start: f64, width: u32, size: u32): void {
  if (size) foldSlabs<Cell, Op>(state, count, width, size);
  else if (width) foldRows<Cell, Op>(state, count, start as u32, width);
  else fold<Cell, Op>(state, count);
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
