const LARGE_RESULT = 2 ** 17;
const BLOCK_BYTES = 31 * 2 ** 20;
let primed = false;

/**
 * Prepares the allocator for more results of this many elements. Dead arrays are freed in batches, and glibc hands each
 * batch back to the system, so later results would fault in every page anew. glibc keeps batches of up to twice the
 * largest block ever freed, to a limit of 32 MB. So the first large result also allocates one such block, which is
 * dropped untouched.
 */
export function expectResultsOf(length: number): void {
  if (primed || length < LARGE_RESULT) return;
  primed = true;
  new ArrayBuffer(BLOCK_BYTES);
}

/** A plain array of `length` items, several times faster than `Array.from`. */
export function listFrom<T>(length: number, item: (index: number) => T): T[] {
  const list = new Array<T>(length);
  for (let i = 0; i < length; i++) list[i] = item(i);
  return list;
}
