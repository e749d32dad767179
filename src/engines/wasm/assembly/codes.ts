import { CODES, SECOND, SIDE_CODES, SPARE, VALUES } from "../../memory-map";

// The CodeKernels of block.ts, except the two in wide.ts. Most kernels run past `count` to a whole vector; the block
// has room.

export function highest(inSideCodes: bool, count: i32, signed: bool): i32 {
  const first: u32 = inSideCodes ? SIDE_CODES : CODES;
  const end = first + ((count as u32) << 2);
  // With the sign bit flipped, the unsigned order is the signed one.
  const flip: u32 = signed ? 0x80000000 : 0;
  let lanes = i32x4.splat(0);
  let at = first;
  if (signed) {
    for (; at + 16 <= end; at += 16) lanes = i32x4.max_u(lanes, v128.xor(v128.load(at), i32x4.splat(flip)));
  } else {
    for (; at + 128 <= end; at += 128) {
      const a = i32x4.max_u(
        i32x4.max_u(v128.load(at), v128.load(at, 16)),
        i32x4.max_u(v128.load(at, 32), v128.load(at, 48)),
      );
      const b = i32x4.max_u(
        i32x4.max_u(v128.load(at, 64), v128.load(at, 80)),
        i32x4.max_u(v128.load(at, 96), v128.load(at, 112)),
      );
      lanes = i32x4.max_u(lanes, i32x4.max_u(a, b));
    }
  }
  let top = max<u32>(
    max<u32>(i32x4.extract_lane(lanes, 0), i32x4.extract_lane(lanes, 1)),
    max<u32>(i32x4.extract_lane(lanes, 2), i32x4.extract_lane(lanes, 3)),
  );
  for (; at < end; at += 4) top = max<u32>(top, load<u32>(at) ^ flip);
  return top ^ flip;
}

function combineFour(at: u32, sizes: v128): void {
  const codes = v128.load(at, CODES);
  const sideCodes = v128.load(at, SIDE_CODES);
  const joined = i32x4.add(i32x4.mul(codes, sizes), sideCodes);
  v128.store(at, v128.or(joined, i32x4.shr_s(v128.or(codes, sideCodes), 31)), CODES);
}

export function combine(count: i32, size: i32): void {
  const sizes = i32x4.splat(size);
  for (let at = 0; at < count << 2; at += 64) {
    combineFour(at, sizes);
    combineFour(at + 16, sizes);
    combineFour(at + 32, sizes);
    combineFour(at + 48, sizes);
  }
}

function shiftFour(to: u32, shift: u32, bases: v128): void {
  const sideCodes = v128.load(to + shift, SIDE_CODES);
  v128.store(to, v128.or(i32x4.add(sideCodes, bases), i32x4.shr_s(sideCodes, 31)), CODES);
}

export function spread(
  at: i32,
  count: i32,
  row: i32,
  rows: i32,
  column: i32,
  inner: i32,
  base: i32,
  slab: i32,
): void {
  const end = at + count;
  while (at < end) {
    const take = min(end - at, inner === 1 ? rows - row : inner - column);
    const stop = (at + take) << 2;
    if (inner === 1) {
      const shift = (row - at) << 2;
      const bases = i32x4.splat(base);
      for (let to = at << 2; to < stop; to += 64) {
        shiftFour(to, shift, bases);
        shiftFour(to + 16, shift, bases);
        shiftFour(to + 32, shift, bases);
        shiftFour(to + 48, shift, bases);
      }
      row += take;
    } else {
      const code = load<i32>(row << 2, SIDE_CODES);
      const first = code < 0 ? i32.MIN_VALUE : base + code * inner + column;
      const four = i32x4.splat(4);
      let codes = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
      for (let to = at << 2; to < stop; to += 32) {
        v128.store(to, codes, CODES);
        codes = i32x4.add(codes, four);
        v128.store(to, codes, CODES + 16);
        codes = i32x4.add(codes, four);
      }
      column = 0;
      row++;
    }
    at += take;
    if (row === rows) {
      row = 0;
      base += slab;
    }
  }
}

// Each run writes at least 16 codes, which the next run overwrites, so that short runs take no branch.
export function fillRuns(inSideCodes: bool, at: i32, count: i32, runs: i32, code: i32, origin: i32): i32 {
  const target: u32 = inSideCodes ? SIDE_CODES : CODES;
  for (let run = 0; run < runs; run++) {
    const codes = i32x4.splat(code + run);
    let to = target + (at << 2);
    at = min(load<i32>(run << 2, VALUES) - origin, count);
    do {
      v128.store(to, codes);
      v128.store(to, codes, 16);
      v128.store(to, codes, 32);
      v128.store(to, codes, 48);
      to += 64;
    } while (to < target + (at << 2));
  }
  return at;
}

function spareCells(at: i32, spare: i32): v128 {
  return i32x4.add(i32x4.splat(spare + ((at >> 2) & (SPARE - 1))), i32x4(0, 1, 2, 3));
}

export function discard(count: i32, from: i32, width: i32, spare: i32): void {
  for (let at = 0; at < count << 2; at += 16) {
    const codes = i32x4.sub(v128.load(at, CODES), i32x4.splat(from));
    const outside = i32x4.ge_u(codes, i32x4.splat(width));
    v128.store(at, v128.bitselect(spareCells(at, spare), codes, outside), CODES);
  }
}

function skipFour(at: u32, spares: v128): void {
  const a = v128.load(at << 1, VALUES);
  const b = v128.load(at << 1, VALUES + 16);
  const keep = i16x8.narrow_i32x4_s(f64x2.eq(a, a), f64x2.eq(b, b));
  v128.store(at, v128.bitselect(v128.load(at, CODES), spares, keep), CODES);
}

export function skipNaN(count: i32, spare: i32): void {
  const four = i32x4.splat(4);
  for (let at = 0; at < count << 2; at += 64) {
    const first = spareCells(at, spare);
    const second = i32x4.add(first, four);
    const third = i32x4.add(second, four);
    skipFour(at, first);
    skipFour(at + 16, second);
    skipFour(at + 32, third);
    skipFour(at + 48, i32x4.add(third, four));
  }
}

export function skipFalse(count: i32, spare: i32): void {
  const zeros = f64x2.splat(0);
  for (let at = 0; at < count << 2; at += 16) {
    const a = f64x2.abs(v128.load(at << 1, SECOND));
    const b = f64x2.abs(v128.load(at << 1, SECOND + 16));
    const keep = i16x8.narrow_i32x4_s(f64x2.gt(a, zeros), f64x2.gt(b, zeros));
    v128.store(at, v128.bitselect(v128.load(at, CODES), spareCells(at, spare), keep), CODES);
  }
}

function blankTwo(at: u32, missing: v128): void {
  const values = v128.load(at, VALUES);
  v128.store(at, v128.or(values, f64x2.eq(values, missing)), VALUES);
}

// A SIMD lane of all ones is a NaN.
export function blank(count: i32, missing: f64): void {
  const both = f64x2.splat(missing);
  for (let at = 0; at < count << 3; at += 64) {
    blankTwo(at, both);
    blankTwo(at + 16, both);
    blankTwo(at + 32, both);
    blankTwo(at + 48, both);
  }
}

export function rescale(count: i32, factor: f64, offset: f64): void {
  const factors = f64x2.splat(factor);
  const offsets = f64x2.splat(offset);
  for (let at = 0; at < count << 3; at += 32) {
    v128.store(at, f64x2.add(f64x2.mul(v128.load(at, VALUES), factors), offsets), VALUES);
    v128.store(at, f64x2.add(f64x2.mul(v128.load(at, VALUES + 16), factors), offsets), VALUES + 16);
  }
}

// Fills the last vectors with zeros, which pass the checks of the kernels that read whole vectors.
export function pad(first: u32, count: i32): void {
  v128.store(first + (count << 3), i32x4.splat(0));
  v128.store(first + (count << 3), i32x4.splat(0), 16);
}

export function narrowFloats(inSideCodes: bool, count: i32): bool {
  pad(VALUES, count);
  const target: u32 = inSideCodes ? SIDE_CODES : CODES;
  // Adding 1.5 × 2^52 rounds a small double, and leaves the integer in its low word.
  const rounders = f64x2.splat(6755399441055744);
  let misfits = i32x4.splat(0);
  for (let at = 0; at < count << 2; at += 16) {
    const a = v128.load(at << 1, VALUES);
    const b = v128.load(at << 1, VALUES + 16);
    const codes = v128.shuffle<u32>(f64x2.add(a, rounders), f64x2.add(b, rounders), 0, 2, 4, 6);
    v128.store(target + at, codes);
    misfits = v128.or(misfits, v128.xor(a, f64x2.convert_low_i32x4_s(codes)));
    misfits = v128.or(misfits, v128.xor(b, f64x2.convert_low_i32x4_s(v128.shuffle<u64>(codes, codes, 1, 1))));
  }
  return !v128.any_true(misfits);
}

export function narrowIntegers(inSideCodes: bool, count: i32, signed: bool): bool {
  pad(VALUES, count);
  const target: u32 = inSideCodes ? SIDE_CODES : CODES;
  const refused = i32x4.splat(signed ? 0 : -1);
  let misfits = i32x4.splat(0);
  for (let at = 0; at < count << 2; at += 16) {
    const a = v128.load(at << 1, VALUES);
    const b = v128.load(at << 1, VALUES + 16);
    const codes = v128.shuffle<u32>(a, b, 0, 2, 4, 6);
    const signs = i32x4.shr_s(codes, 31);
    v128.store(target + at, codes);
    misfits = v128.or(
      misfits,
      v128.or(v128.xor(signs, v128.shuffle<u32>(a, b, 1, 3, 5, 7)), v128.and(signs, refused)),
    );
  }
  return !v128.any_true(misfits);
}

export function allBelow(inSecond: bool, count: i32, limit: f64): bool {
  const first: u32 = inSecond ? SECOND : VALUES;
  pad(first, count);
  // A double's bits rise with its magnitude. A sign or a NaN puts the bits above any limit.
  const ignored = i32x4.splat(inSecond ? -1 : 0x7fffffff);
  let highest = i32x4.splat(0);
  for (let at = first; at < first + (count << 3); at += 32) {
    highest = i32x4.max_u(
      highest,
      v128.and(v128.shuffle<u32>(v128.load(at), v128.load(at, 16), 1, 3, 5, 7), ignored),
    );
  }
  return i32x4.all_true(i32x4.lt_u(highest, i32x4.splat((reinterpret<u64>(limit) >> 32) as i32)));
}
