// The two stacks of js/windows.ts, for states that merge slot by slot. Both give the same bits. All arguments that are
// `u32` are addresses or lengths in bytes.
import { CODES } from "../../memory-map";
import { lower } from "./loops";

class Add {
  @inline blank(): v128 {
    return f64x2(0, 0);
  }
  @inline join(a: v128, b: v128): v128 {
    return f64x2.add(a, b);
  }
}

class Lower {
  @inline blank(): v128 {
    return f64x2(Infinity, Infinity);
  }
  @inline join(a: v128, b: v128): v128 {
    return lower(a, b);
  }
}

// `Row` is any type of the row's size: one slot or two.
function loadRow<Row>(at: u32): v128 {
  return sizeof<Row>() === 8 ? v128.load64_zero(at) : v128.load(at);
}

function storeRow<Row>(at: u32, slots: v128): void {
  if (sizeof<Row>() === 8) v128.store64_lane(at, slots, 0);
  else v128.store(at, slots);
}

// A row that fits a register stays in one. With `byOne`, a window's ends move by at most one row within a group.
function slideNarrow<Op, Row>(cells: u32, results: u32, lows: u32, count: u32, end: i32, byOne: bool): i32 {
  const op = changetype<Op>(0);
  const size = sizeof<Row>() as i32;
  const highs = count << 2;
  let middle = i32.MIN_VALUE;
  let recent = op.blank();
  for (let bound = lows; bound < lows + highs; bound += 4, results += size) {
    const low = load<i32>(bound);
    if (low > middle) {
      recent = op.blank();
      for (let at: i32 = cells + (end - 1) * size, last: i32 = cells + low * size; at >= last; at -= size) {
        recent = op.join(recent, loadRow<Row>(at));
        storeRow<Row>(at, recent);
      }
      middle = end = max(end, low);
      recent = op.blank();
    }
    for (const high = load<i32>(bound + highs); end < high; end++)
      recent = op.join(recent, loadRow<Row>(cells + end * size));
    storeRow<Row>(results, low < middle ? op.join(loadRow<Row>(cells + low * size), recent) : recent);

    // If both ends move at every step until `middle`, the bounds on the way need no reading.
    const steps = middle - low - 1;
    const later = bound + (steps << 2);
    if (!byOne || steps < 2 || later >= lows + highs) continue;
    if (load<i32>(later) !== low + steps || load<i32>(later + highs) !== end + steps) continue;
    const older = cells + low * size;
    const newer = cells + (end - 1) * size;
    for (let at = size; at <= steps * size; at += size) {
      recent = op.join(recent, loadRow<Row>(newer + at));
      storeRow<Row>(results + at, op.join(loadRow<Row>(older + at), recent));
    }
    bound = later;
    end += steps;
    results += steps * size;
  }
  return middle;
}

function joinRows<Op>(to: u32, a: u32, b: u32, size: u32): void {
  const op = changetype<Op>(0);
  let at: u32 = 0;
  for (; at + 32 <= size; at += 32) {
    v128.store(to + at, op.join(v128.load(a + at), v128.load(b + at)));
    v128.store(to + at, op.join(v128.load(a + at, 16), v128.load(b + at, 16)), 16);
  }
  for (; at < size; at += 8) storeRow<f64>(to + at, op.join(loadRow<f64>(a + at), loadRow<f64>(b + at)));
}

// `blank` is a row of empty cells, and the next row is room for `recent`.
function slideWide<Op>(
  cells: u32,
  results: u32,
  lows: u32,
  count: u32,
  end: i32,
  size: u32,
  blank: u32,
): i32 {
  let middle = i32.MIN_VALUE;
  let recent = blank;
  for (let bound = lows; bound < lows + (count << 2); bound += 4, results += size) {
    const low = load<i32>(bound);
    if (low > middle) {
      for (let at = end - 2; at >= low; at--)
        joinRows<Op>(cells + at * size, cells + at * size, cells + (at + 1) * size, size);
      middle = end = max(end, low);
      recent = blank;
    }
    for (const high = load<i32>(bound + (count << 2)); end < high; end++, recent = blank + size)
      joinRows<Op>(blank + size, recent, cells + end * size, size);
    joinRows<Op>(results, low < middle ? cells + low * size : blank, recent, size);
  }
  return middle;
}

function slide<Op>(
  cells: u32,
  results: u32,
  lows: u32,
  count: u32,
  end: i32,
  size: u32,
  blank: u32,
  byOne: bool,
): i32 {
  if (size === 8) return slideNarrow<Op, f64>(cells, results, lows, count, end, byOne);
  if (size === 16) return slideNarrow<Op, v128>(cells, results, lows, count, end, byOne);
  return slideWide<Op>(cells, results, lows, count, end, size, blank);
}

export function slideAdd(
  cells: u32,
  results: u32,
  lows: u32,
  count: u32,
  end: i32,
  size: u32,
  blank: u32,
  byOne: bool,
): i32 {
  return slide<Add>(cells, results, lows, count, end, size, blank, byOne);
}

export function slideMin(
  cells: u32,
  results: u32,
  lows: u32,
  count: u32,
  end: i32,
  size: u32,
  blank: u32,
  byOne: bool,
): i32 {
  return slide<Lower>(cells, results, lows, count, end, size, blank, byOne);
}

// One slot of two cells that lie `size` apart.
function slotPair(at: u32, size: u32): v128 {
  return v128.load64_lane(at + size, v128.load64_zero(at), 1);
}

class FirstSlot {
  @inline of(firsts: v128, _seconds: v128): v128 {
    return firsts;
  }
}

class Ratio {
  @inline of(firsts: v128, seconds: v128): v128 {
    return f64x2.div(firsts, seconds);
  }
}

class MinusSecond {
  @inline of(_firsts: v128, seconds: v128): v128 {
    return f64x2.neg(seconds);
  }
}

// Writes each cell's result, or `fill` if its count is below `fewest`, two at a time. Returns whether any may be short.
function readOut<Op>(
  results: u32,
  cells: u32,
  size: u32,
  counts: u32,
  step: u32,
  count: u32,
  fewest: f64,
  fill: f64,
): bool {
  const least = f64x2.splat(fewest);
  const fills = f64x2.splat(fill);
  const countsSecond = counts === cells + 8;
  let anyShort = f64x2(0, 0);
  for (
    const end = results + (count << 3);
    results < end;
    results += 16, cells += 2 * size, counts += 2 * step
  ) {
    const a = v128.load(cells);
    const b = v128.load(cells + size);
    const seconds = v128.shuffle<u64>(a, b, 1, 3);
    const isShort = f64x2.lt(countsSecond ? seconds : slotPair(counts, step), least);
    anyShort = v128.or(anyShort, isShort);
    const own = changetype<Op>(0).of(v128.shuffle<u64>(a, b, 0, 2), seconds);
    v128.store(results, v128.bitselect(fills, own, isShort));
  }
  return v128.any_true(anyShort);
}

export function firstSlotResults(
  results: u32,
  cells: u32,
  size: u32,
  counts: u32,
  step: u32,
  count: u32,
  fewest: f64,
  fill: f64,
): bool {
  return readOut<FirstSlot>(results, cells, size, counts, step, count, fewest, fill);
}

export function ratioResults(
  results: u32,
  cells: u32,
  size: u32,
  counts: u32,
  step: u32,
  count: u32,
  fewest: f64,
  fill: f64,
): bool {
  return readOut<Ratio>(results, cells, size, counts, step, count, fewest, fill);
}

export function minusSecondResults(
  results: u32,
  cells: u32,
  size: u32,
  counts: u32,
  step: u32,
  count: u32,
  fewest: f64,
  fill: f64,
): bool {
  return readOut<MinusSecond>(results, cells, size, counts, step, count, fewest, fill);
}

/** The first index after `from`, or else `count`, at which the block's codes change. */
export function endOfRun(from: u32, count: u32): u32 {
  const code = load<i32>(from << 2, CODES);
  let at = from + 1;
  while (at + 4 <= count && !v128.any_true(v128.xor(v128.load(at << 2, CODES), i32x4.splat(code)))) at += 4;
  while (at < count && load<i32>(at << 2, CODES) === code) at++;
  return at;
}
