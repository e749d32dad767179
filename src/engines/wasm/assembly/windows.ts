// The two stacks of js/windows.ts, for states that merge slot by slot. Both give the same bits. All arguments that are
// `u32` are addresses or lengths in bytes.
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

// A row that fits a register stays in one.
function slideNarrow<Op, Row>(cells: u32, results: u32, lows: u32, count: u32, end: i32): i32 {
  const op = changetype<Op>(0);
  const size = sizeof<Row>() as i32;
  let middle = i32.MIN_VALUE;
  let recent = op.blank();
  for (let bound = lows; bound < lows + (count << 2); bound += 4, results += size) {
    const low = load<i32>(bound);
    if (low > middle) {
      recent = op.blank();
      for (let at = end - 1; at >= low; at--) {
        recent = op.join(recent, loadRow<Row>(cells + at * size));
        storeRow<Row>(cells + at * size, recent);
      }
      middle = end = max(end, low);
      recent = op.blank();
    }
    for (const high = load<i32>(bound + (count << 2)); end < high; end++)
      recent = op.join(recent, loadRow<Row>(cells + end * size));
    storeRow<Row>(results, low < middle ? op.join(loadRow<Row>(cells + low * size), recent) : recent);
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

function slide<Op>(cells: u32, results: u32, lows: u32, count: u32, end: i32, size: u32, blank: u32): i32 {
  if (size === 8) return slideNarrow<Op, f64>(cells, results, lows, count, end);
  if (size === 16) return slideNarrow<Op, v128>(cells, results, lows, count, end);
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
): i32 {
  return slide<Add>(cells, results, lows, count, end, size, blank);
}

export function slideMin(
  cells: u32,
  results: u32,
  lows: u32,
  count: u32,
  end: i32,
  size: u32,
  blank: u32,
): i32 {
  return slide<Lower>(cells, results, lows, count, end, size, blank);
}
