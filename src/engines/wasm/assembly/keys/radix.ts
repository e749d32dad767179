import { COUNTS, ENTRY } from "../../../keys/memory-map";

const SIZE: u32 = 4 * ENTRY;
const SHORT: u32 = 24;
const MOST_BITS = 15;

function move(to: u32, from: u32): void {
  store<u64>(to, load<u64>(from));
  store<i32>(to, load<i32>(from, 8), 8);
}

function insertionSort(first: u32, end: u32): void {
  for (let next = first + SIZE; next < end; next += SIZE) {
    const key = load<i64>(next);
    if (load<i64>(next - SIZE) <= key) continue;
    const code = load<i32>(next, 8);
    let at = next;
    do {
      move(at, at - SIZE);
      at -= SIZE;
    } while (at > first && load<i64>(at - SIZE) > key);
    store<i64>(at, key);
    store<i32>(at, code, 8);
  }
}

// Deals the entries into buckets by their leading digit, then sorts each bucket. The digits divide
// the range that the keys span, so shared leading bits cost nothing.
function sort(first: u32, end: u32, spare: u32, counts: u32): void {
  let low = load<i64>(first);
  let high = low;
  let descents = 0;
  for (let at = first; at < end; at += SIZE) {
    const key = load<i64>(at);
    descents |= (key < high) as i32;
    low = min(low, key);
    high = max(high, key);
  }
  if (!descents) return;
  const count = ((end - first) / SIZE) as i32;
  // Scattering to many buckets at once is slow beyond the cache.
  const bits = count > 1 << 18 ? 10 : min(32 - clz(count), MOST_BITS);
  const shift = max(64 - (clz(high - low) as i32) - bits, 0) as u64;
  const countsEnd = counts + (((((high - low) as u64) >> shift) as u32) << 2) + 4;

  memory.fill(counts, 0, countsEnd - counts);
  for (let at = first; at < end; at += SIZE) {
    const cursor = counts + (((((load<i64>(at) - low) as u64) >> shift) as u32) << 2);
    store<u32>(cursor, load<u32>(cursor) + SIZE);
  }
  let offset: u32 = 0;
  let longest: u32 = 0;
  for (let cursor = counts; cursor < countsEnd; cursor += 4) {
    const length = load<u32>(cursor);
    store<u32>(cursor, offset);
    offset += length;
    longest = max(longest, length);
  }
  for (let at = first; at < end; at += SIZE) {
    const cursor = counts + (((((load<i64>(at) - low) as u64) >> shift) as u32) << 2);
    const to = load<u32>(cursor);
    move(spare + to, at);
    store<u32>(cursor, to + SIZE);
  }
  memory.copy(first, spare, end - first);
  if (shift === 0) return;

  // Short buckets that lie side by side are finished together.
  let unsorted = first;
  let from = first;
  for (let cursor = counts; longest > SHORT * SIZE && cursor < countsEnd; cursor += 4) {
    const to = first + load<u32>(cursor);
    if (to - from > SHORT * SIZE) {
      insertionSort(unsorted, from);
      sort(from, to, spare, countsEnd);
      unsorted = to;
    }
    from = to;
  }
  insertionSort(unsorted, end);
}

export function sortEntries(entries: u32, count: u32, spare: u32): void {
  const first = entries << 2;
  if (count <= SHORT) insertionSort(first, first + count * SIZE);
  else sort(first, first + count * SIZE, (spare + COUNTS) << 2, spare << 2);
}
