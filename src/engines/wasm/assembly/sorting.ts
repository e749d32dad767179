import { CODES, REST, STATES, VALUES } from "../../memory-map";

// The SortKernels of block.ts. No kernel has a branch that depends on a value.

export function place(fromRest: bool, count: i32, cursors: u32, cells: u32): bool {
  const source: u32 = fromRest ? REST : VALUES;
  let numbers = 0;
  for (let i: u32 = 0; i < (count as u32); i++) {
    const code = load<u32>(i << 2, CODES);
    const value = load<f64>(source + (i << 3));
    const cursor = (cursors << 3) + (code << 2);
    const at = load<u32>(cursor, STATES);
    store<f64>(at << 3, value, STATES);
    store<u32>(cursor, at + ((code < cells) as u32), STATES);
    numbers += (value >= -Infinity) as i32;
  }
  return numbers < count;
}

class Below {
  @inline passes(value: f64, pivot: f64): bool {
    return value < pivot;
  }
}

class UpTo {
  @inline passes(value: f64, pivot: f64): bool {
    return value <= pivot;
  }
}

function lomuto<Test>(from: u32, to: u32, pivot: f64): u32 {
  let edge = from << 3;
  for (let at = edge; at < to << 3; at += 8) {
    const value = load<f64>(at, STATES);
    store<u64>(at, load<u64>(edge, STATES), STATES);
    store<f64>(edge, value, STATES);
    edge += (changetype<Test>(0).passes(value, pivot) as u32) << 3;
  }
  return edge >> 3;
}

export function split(from: u32, to: u32, pivot: f64, orEqual: bool): u32 {
  return orEqual ? lomuto<UpTo>(from, to, pivot) : lomuto<Below>(from, to, pivot);
}

// An insertion sort that carries each value all the way down, exchanging by minimum and maximum.
export function sortShort(from: u32, to: u32): void {
  const first = from << 3;
  for (let next = first + 8; next < to << 3; next += 8) {
    let carried = v128.load64_zero(next, STATES);
    for (let at = next; at > first; at -= 8) {
      const before = v128.load64_zero(at, STATES - 8);
      store<f64>(at, f64x2.extract_lane(f64x2.pmax(carried, before), 0), STATES);
      carried = f64x2.pmin(before, carried);
    }
    store<f64>(first, f64x2.extract_lane(carried, 0), STATES);
  }
}
