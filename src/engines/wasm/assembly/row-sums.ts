// Plain sums by rows and by slabs, as in rows.ts, and by segments, for float32 or float64 values. A cell is one double, so a row adds two
// values at a time.
import { CODES, VALUES } from "../../memory-map";

function two<T>(index: u32): v128 {
  return sizeof<T>() === 4
    ? f64x2.promote_low_f32x4(v128.load64_zero(index << 2, VALUES))
    : v128.load(index << 3, VALUES);
}

function addTwo(cell: u32, values: v128): void {
  v128.store(cell, f64x2.add(v128.load(cell), values));
}

function rows<T>(state: u32, count: u32, column: u32, width: u32): void {
  for (let i: u32 = 0, row: u32 = 0; i < count; row += 4, column = 0) {
    const end = i + min(width - column, count - i);
    const code = load<i32>(row, CODES);
    if (code >= 0) {
      let cell = state + ((code * width + column) << 3);
      for (; i + 8 <= end; i += 8, cell += 64) {
        addTwo(cell, two<T>(i));
        addTwo(cell + 16, two<T>(i + 2));
        addTwo(cell + 32, two<T>(i + 4));
        addTwo(cell + 48, two<T>(i + 6));
      }
      for (; i < end; i++, cell += 8)
        store<f64>(cell, load<f64>(cell) + (load<T>(i * sizeof<T>(), VALUES) as f64));
    }
    i = end;
  }
}

// The values of two slabs at one place.
function across<T>(first: u32, second: u32): v128 {
  if (sizeof<T>() === 8) return v128.load64_lane(second, v128.load64_zero(first, VALUES), 1, VALUES);
  return f64x2.promote_low_f32x4(v128.load32_lane(second, v128.load32_zero(first, VALUES), 1, VALUES));
}

function slabs<T>(state: u32, count: u32, width: u32, size: u32): void {
  const last = count / width - 1;
  for (let from: u32 = 0, to: u32 = 0; from < width; from = to) {
    const code = load<i32>(from << 2, CODES);
    while (++to < width) if (load<i32>(to << 2, CODES) !== code) break;
    if (code < 0) continue;
    for (let slab: u32 = 0; slab <= last; slab += 4) {
      const cell = state + ((slab * size + code) << 3);
      const second = min<u32>(1, last - slab);
      const third = min<u32>(2, last - slab);
      const fourth = min<u32>(3, last - slab);
      let ab = v128.load64_lane(cell + ((second * size) << 3), v128.load64_zero(cell), 1);
      let cd = v128.load64_lane(
        cell + ((fourth * size) << 3),
        v128.load64_zero(cell + ((third * size) << 3)),
        1,
      );
      const step = width * sizeof<T>();
      const end = (slab * width + to) * sizeof<T>();
      for (let at = (slab * width + from) * sizeof<T>(); at < end; at += sizeof<T>()) {
        ab = f64x2.add(ab, across<T>(at, at + second * step));
        cd = f64x2.add(cd, across<T>(at + third * step, at + fourth * step));
      }
      v128.store64_lane(cell, ab, 0);
      v128.store64_lane(cell + ((second * size) << 3), ab, 1);
      v128.store64_lane(cell + ((third * size) << 3), cd, 0);
      v128.store64_lane(cell + ((fourth * size) << 3), cd, 1);
    }
  }
}

export function sumFloat32(state: u32, count: u32, column: u32, width: u32, size: u32): void {
  if (size) slabs<f32>(state, count, width, size);
  else rows<f32>(state, count, column, width);
}

export function sumFloat64(state: u32, count: u32, column: u32, width: u32, size: u32): void {
  if (size) slabs<f64>(state, count, width, size);
  else rows<f64>(state, count, column, width);
}

// The block's codes hold where each of `runs` segments ends, counted from `origin`. Their cells begin at `state`.
function segments<T>(state: u32, count: i32, runs: u32, origin: i32, at: i32): i32 {
  for (let run: u32 = 0; run < runs; run++, state += 8) {
    let sum = load<f64>(state);
    for (const end = min(load<i32>(run << 2, CODES) - origin, count); at < end; at++)
      sum += load<T>(at * sizeof<T>(), VALUES) as f64;
    store<f64>(state, sum);
  }
  return at;
}

export function sumSegments(state: u32, count: i32, runs: u32, origin: i32, at: i32, areFloat32: bool): i32 {
  return areFloat32
    ? segments<f32>(state, count, runs, origin, at)
    : segments<f64>(state, count, runs, origin, at);
}
