import { BOUNDS } from "../../../keys/memory-map";
import { CODES, SIDE_CODES, VALUES } from "../../../memory-map";
import { mix } from "./numbering";

const LOOKAHEAD = 128;

// A string's last word, without the bytes past the string's end. `length` counts the bytes to keep, from 0 to 8.
function lastWord(word: u64, length: i32): u64 {
  return select<u64>(word << (64 - 8 * length), 0, length);
}

function absorb(hash: u64, word: u64): u64 {
  const mixed = mix(hash ^ word);
  return mixed ^ (mixed >> 29);
}

export function hashText(count: i32, text: u32, seed: i32): void {
  const initial = mix(seed) | 1;
  let from = text << 2;
  for (let at = 0; at < count << 2; at += 4) {
    const to = (text << 2) + load<u32>(at, SIDE_CODES);
    let hash = initial * (to - from + 1);
    for (; from + 8 < to; from += 8) hash = absorb(hash, load<u64>(from));
    // The hash table mixes each key again, so the last word needs no mixing here.
    store<u64>(at << 1, hash ^ lastWord(load<u64>(from), to - from), VALUES);
    from = to;
  }
}

// Loads the first byte of each element's kept string ahead of the comparisons, so that the cache misses overlap.
function touch(from: i32, to: i32, kept: u32, offsets: u32, known: i32): void {
  let touched = 0;
  for (let i = from; i < to; i++) {
    touched |= load<u8>(kept + load<u32>(offsets + (min<u32>(load<u32>(i << 2, CODES), known) << 2)));
  }
  store<i32>(BOUNDS, touched);
}

export function keepText(count: i32, text: u32, kept: u32, offsets: u32, known: i32): bool {
  let differences: u64 = 0;
  let ours = text << 2;
  for (let from = 0; from < count; from += LOOKAHEAD) {
    const to = min(from + LOOKAHEAD, count);
    if (known > 16384) touch(from, to, kept << 2, offsets << 2, known);
    for (let at = from << 2; at < to << 2; at += 4) {
      const code = load<i32>(at, CODES);
      const end = (text << 2) + load<u32>(at, SIDE_CODES);
      if (code >= 0) {
        const bounds = (offsets + code) << 2;
        let theirs = (kept << 2) + load<u32>(bounds);
        if (code === known) {
          for (let done: u32 = 0; ours + done < end; done += 16)
            v128.store(theirs + done, v128.load(ours + done));
          store<u32>(bounds, load<u32>(bounds) + end - ours, 4);
          known++;
        }
        if (load<u32>(bounds, 4) - load<u32>(bounds) !== end - ours) return false;
        for (; ours + 8 < end; ours += 8, theirs += 8) differences |= load<u64>(ours) ^ load<u64>(theirs);
        differences |= lastWord(load<u64>(ours) ^ load<u64>(theirs), end - ours);
      }
      ours = end;
    }
  }
  return differences === 0;
}
