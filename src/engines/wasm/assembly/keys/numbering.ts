import { BOUNDS, ENTRY } from "../../../keys/memory-map";
import { CODES, VALUES } from "../../../memory-map";

const SIZE: u32 = 4 * ENTRY;
// A hash table with more bits than this no longer fits the cache.
const LARGE_BITS = 16;
const LOOKAHEAD = 128;
// Written in halves, since tools that read this file as TypeScript would round a 64-bit literal.
const GOLDEN: u64 = ((0x9e3779b9 as u64) << 32) | 0x7f4a7c15;
const ODD: u64 = ((0xd6e8feb8 as u64) << 32) | 0x6659fd93;

function put(entry: u32, key: u64, code: i32): void {
  store<u64>(entry, key);
  store<i32>(entry, code + 1, 8);
}

function numberOne(at: u32, table: u32, distinct: i32, entries: u32): i32 {
  const slot = table + (load<u32>(at, CODES) << 2);
  const held = load<i32>(slot);
  if (held) {
    store<i32>(at, held - 1, CODES);
    return distinct;
  }
  put((entries << 2) + distinct * SIZE, load<i32>(at, CODES) as i64, distinct);
  store<i32>(slot, distinct + 1);
  store<i32>(at, distinct, CODES);
  return distinct + 1;
}

export function numberByIndex(count: i32, table: u32, distinct: i32, entries: u32): i32 {
  const origin = table << 2;
  const end = (count as u32) << 2;
  let at: u32 = 0;
  for (; at + 16 <= end; at += 16) {
    const a = load<i32>(origin + (load<u32>(at, CODES) << 2));
    const b = load<i32>(origin + (load<u32>(at, CODES + 4) << 2));
    const c = load<i32>(origin + (load<u32>(at, CODES + 8) << 2));
    const d = load<i32>(origin + (load<u32>(at, CODES + 12) << 2));
    if (((a - 1) | (b - 1) | (c - 1) | (d - 1)) >= 0) {
      store<i32>(at, a - 1, CODES);
      store<i32>(at, b - 1, CODES + 4);
      store<i32>(at, c - 1, CODES + 8);
      store<i32>(at, d - 1, CODES + 12);
    } else {
      for (let one = at; one < at + 16; one += 4) distinct = numberOne(one, origin, distinct, entries);
    }
  }
  for (; at < end; at += 4) distinct = numberOne(at, origin, distinct, entries);
  return distinct;
}

/** Spreads every bit of a key over the high bits. A single multiplication would leave patterns in the high bits. */
export function mix(key: u64): u64 {
  const once = key * GOLDEN;
  return (once ^ (once >> 32)) * ODD;
}

function homeOf(key: u64, table: u32, bits: i32): u32 {
  return table + ((mix(key) >> (64 - bits)) as u32) * SIZE;
}

// Finds or adds a key that is not at its hash's first place. Returns the key's code + 1.
function probe(key: u64, entry: u32, first: u32, end: u32, distinct: i32): i32 {
  for (; load<i32>(entry, 8); entry = entry + SIZE === end ? first : entry + SIZE) {
    if (load<u64>(entry) === key) return load<i32>(entry, 8);
  }
  put(entry, key, distinct);
  return distinct + 1;
}

export function numberByHash(count: i32, table: u32, bits: i32, distinct: i32, entries: u32): i32 {
  const first = table << 2;
  const end = first + (SIZE << bits);
  for (let from = 0; from < count; from += LOOKAHEAD) {
    const to = min(from + LOOKAHEAD, count) << 2;
    // There is no prefetch, but these loads wait on no branch, so their cache misses overlap.
    if (bits > LARGE_BITS) {
      let touched = 0;
      for (let at = from << 2; at < to; at += 4)
        touched |= load<i32>(homeOf(load<u64>(at << 1, VALUES), first, bits), 8);
      store<i32>(BOUNDS, touched);
    }
    for (let at = from << 2; at < to; at += 4) {
      const key = load<u64>(at << 1, VALUES);
      const entry = homeOf(key, first, bits);
      let held = load<i32>(entry, 8);
      if (!held || load<u64>(entry) !== key) {
        held = probe(key, entry, first, end, distinct);
        if (held > distinct) put((entries << 2) + distinct * SIZE, key, distinct);
        distinct = max(distinct, held);
      }
      store<i32>(at, held - 1, CODES);
    }
  }
  return distinct;
}

export function rehash(entries: u32, count: i32, table: u32, bits: i32): void {
  const first = table << 2;
  const end = first + (SIZE << bits);
  for (let from = entries << 2; count > 0; count--, from += SIZE) {
    let entry = homeOf(load<u64>(from), first, bits);
    while (load<i32>(entry, 8)) entry = entry + SIZE === end ? first : entry + SIZE;
    store<u64>(entry, load<u64>(from));
    store<i32>(entry, load<i32>(from, 8), 8);
  }
}
