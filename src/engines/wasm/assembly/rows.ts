// Folds with one code per row, and none per element. Each export is named for the kernel whose bits it gives. With a
// `size` it takes slabs, and otherwise rows, of which the first begins at `column`.
import { CODES, SECOND, VALUES } from "../../memory-map";
import { Update } from "./loops";
import {
  Add,
  Comoments,
  Deviations,
  Extremes,
  IfNumber,
  Itself,
  ItselfAndOne,
  MomentSlots,
  NumberExtremes,
  One,
  OneSlot,
  PairSums,
  TwoSlots,
} from "./operations";

// Visits rows of `width` elements. A row's elements go to `width` adjacent cells.
function visitRows<Op>(state: u32, count: u32, column: u32, width: u32): void {
  const op = changetype<Op>(0);
  for (let value: u32 = 0, row: u32 = 0; value < count << 3; row += 4, column = 0) {
    const end = value + (min(width - column, count - (value >> 3)) << 3);
    const code = load<i32>(row, CODES);
    if (code >= 0) {
      let cell = op.at(state, code * width + column);
      for (; value + 16 <= end; value += 16, cell = op.at(cell, 2)) {
        op.visit(cell, 0, value, 0);
        op.visit(cell, 1, value + 8, 0);
      }
      if (value < end) op.visit(cell, 0, value, 0);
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

function foldEither<Cell, Op>(state: u32, count: u32, column: u32, width: u32, size: u32): void {
  if (size) foldSlabs<Cell, Op>(state, count, width, size);
  else visitRows<Update<Cell, Op>>(state, count, column, width);
}

class IfPaired<Op> {
  @inline at(state: u32, code: u32): u32 {
    return changetype<Op>(0).at(state, code);
  }
  @inline visit(state: u32, code: u32, value: u32, start: f64): void {
    if (load<f64>(value, VALUES) >= -Infinity && load<f64>(value, SECOND) >= -Infinity)
      changetype<Op>(0).visit(state, code, value, start);
  }
}

export function sumByRows(state: u32, count: u32, column: u32, width: u32, size: u32, skipsNaN: bool): void {
  if (skipsNaN) foldEither<OneSlot, Add<IfNumber<Itself>>>(state, count, column, width, size);
  else foldEither<OneSlot, Add<Itself>>(state, count, column, width, size);
}

export function countByRows(
  state: u32,
  count: u32,
  column: u32,
  width: u32,
  size: u32,
  skipsNaN: bool,
): void {
  if (skipsNaN) foldEither<OneSlot, Add<IfNumber<One>>>(state, count, column, width, size);
  else foldEither<OneSlot, Add<One>>(state, count, column, width, size);
}

export function sumCountByRows(
  state: u32,
  count: u32,
  column: u32,
  width: u32,
  size: u32,
  skipsNaN: bool,
): void {
  if (skipsNaN) foldEither<TwoSlots, Add<IfNumber<ItselfAndOne>>>(state, count, column, width, size);
  else foldEither<TwoSlots, Add<ItselfAndOne>>(state, count, column, width, size);
}

export function momentsByRows(
  state: u32,
  count: u32,
  column: u32,
  width: u32,
  size: u32,
  skipsNaN: bool,
): void {
  if (skipsNaN) foldEither<MomentSlots, Add<IfNumber<Deviations>>>(state, count, column, width, size);
  else foldEither<MomentSlots, Add<Deviations>>(state, count, column, width, size);
}

export function extremesByRows(
  state: u32,
  count: u32,
  column: u32,
  width: u32,
  size: u32,
  skipsNaN: bool,
): void {
  if (skipsNaN) foldEither<TwoSlots, NumberExtremes>(state, count, column, width, size);
  else foldEither<TwoSlots, Extremes>(state, count, column, width, size);
}

// A kernel with a second input takes only rows.

export function pairSumsByRows(
  state: u32,
  count: u32,
  column: u32,
  width: u32,
  _size: u32,
  skipsNaN: bool,
): void {
  if (skipsNaN) visitRows<IfPaired<PairSums>>(state, count, column, width);
  else visitRows<PairSums>(state, count, column, width);
}

export function comomentsByRows(
  state: u32,
  count: u32,
  column: u32,
  width: u32,
  _size: u32,
  skipsNaN: bool,
): void {
  if (skipsNaN) visitRows<IfPaired<Comoments>>(state, count, column, width);
  else visitRows<Comoments>(state, count, column, width);
}
