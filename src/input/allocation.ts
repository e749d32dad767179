const LARGE_RESULT = 2 ** 17;
const BLOCK_BYTES = 31 * 2 ** 20;
let primed = false;

/**
 * Prepares the allocator for more results of this many elements. Dead arrays are freed in batches,
 * and glibc hands a batch back to the system, so the next results would fault in every page anew. It
 * stops doing that for batches up to twice the largest single block that it has seen freed, to a limit
 * of 32 MB. So the first large result comes with one such block, never touched and dropped at once.
 */
export function expectResultsOf(length: number): void {
  if (primed || length < LARGE_RESULT) return;
  primed = true;
  new ArrayBuffer(BLOCK_BYTES);
}

/** A plain array of `length` items. It is several times faster than `Array.from`. */
export function listFrom<T>(length: number, item: (index: number) => T): T[] {
  const list = new Array<T>(length);
  for (let i = 0; i < length; i++) list[i] = item(i);
  return list;
}
