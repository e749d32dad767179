const LARGE_RESULT = 2 ** 17;
const PRIMING_BYTES = 31 * 2 ** 20;
let primed = false;

/**
 * Prepares the allocator for more results of this many elements. Dead arrays are freed in batches, and glibc returns
 * each batch to the system, so later results would fault in every page anew. But once glibc has freed a buffer of up to
 * 32 MB, glibc keeps batches of twice that buffer's size. So the first large result also allocates and drops such a
 * buffer.
 */
export function expectResultsOf(length: number): void {
  if (primed || length < LARGE_RESULT) return;
  primed = true;
  new ArrayBuffer(PRIMING_BYTES);
}

/** A plain array of `length` items, several times faster than `Array.from`. */
export function listFrom<T>(length: number, item: (index: number) => T): T[] {
  const list = new Array<T>(length);
  for (let i = 0; i < length; i++) list[i] = item(i);
  return list;
}
