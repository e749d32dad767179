import { BOUNDS } from "../../../keys/memory-map";
import { CODES, LABELS, VALUES } from "../../../memory-map";
import { mix } from "./numbering";

const LOOKAHEAD = 128;

// The next 16 bytes, with zeros for all but the first `length`.
function upTo(at: usize, length: i32): v128 {
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  return v128.and(v128.load(at), i8x16.gt_s(i8x16.splat(min(length, 16) as i8), places));
}

function absorb(hash: u64, word: u64): u64 {
  const mixed = mix(hash ^ word);
  return mixed ^ (mixed >> 29);
}

export function hashText(count: i32, text: usize, seed: i32): void {
  const initial = mix(seed);
  let from = 0;
  for (let i = 0; i < count; i++) {
    const to = load<i32>(i << 2, LABELS);
    let hash = initial * (2 * (to - from) + 1);
    do {
      const bytes = upTo((text << 2) + from, to - from);
      hash = absorb(absorb(hash, i64x2.extract_lane(bytes, 0)), i64x2.extract_lane(bytes, 1));
      from += 16;
    } while (from < to);
    store<u64>(i << 3, hash, VALUES);
    from = to;
  }
}

// Loads where the known strings lie and then the strings, so that their cache misses overlap.
function touch(from: i32, to: i32, kept: usize, offsets: usize, known: i32): void {
  let touched = 0;
  for (let i = from; i < to; i++) {
    touched |= load<u8>(kept + load<u32>(offsets + (min<u32>(load<u32>(i << 2, CODES), known) << 2)));
  }
  store<i32>(BOUNDS, touched);
}

export function keepText(count: i32, text: usize, kept: usize, offsets: usize, known: i32): bool {
  let differences = i32x4.splat(0);
  let from = 0;
  for (let i = 0; i < count; i++) {
    if (known > 16384 && i % LOOKAHEAD === 0)
      touch(i, min(i + LOOKAHEAD, count), kept << 2, offsets << 2, known);
    const code = load<i32>(i << 2, CODES);
    const ours = (text << 2) + from;
    const length = load<i32>(i << 2, LABELS) - from;
    from += length;
    if (code < 0) continue;
    const offset = load<i32>((offsets + code) << 2);
    const theirs = (kept << 2) + offset;
    let at = 0;
    if (code === known) {
      for (; at < length; at += 16) v128.store(theirs + at, v128.load(ours + at));
      store<i32>((offsets + ++known) << 2, offset + length);
      continue;
    }
    if (load<i32>((offsets + code) << 2, 4) - offset !== length) return false;
    do {
      differences = v128.or(
        differences,
        v128.xor(upTo(ours + at, length - at), upTo(theirs + at, length - at)),
      );
      at += 16;
    } while (at < length);
  }
  return !v128.any_true(differences);
}
