const LARGE_RESULT = 2 ** 17;
const PRIMING_BYTES = 31 * 2 ** 20;
let primed = false;

/**
 * Prepares the allocator for many large results. Dead arrays are freed in batches, and glibc returns
 * each batch to the system, so later results would fault in every page anew. But once glibc has freed a buffer of up to
 * 32 MB, glibc keeps batches of twice that buffer's size. So this allocates and drops such a buffer,
 * once.
 */
export function primeAllocator(): void {
  if (!primed) new ArrayBuffer(PRIMING_BYTES);
  primed = true;
}

/** Primes the allocator if results of this many elements are large. */
export function expectResultsOf(length: number): void {
  if (length >= LARGE_RESULT) primeAllocator();
}

/** A plain array of `length` items, several times faster than `Array.from`. */
export function listFrom<T>(length: number, item: (index: number) => T): T[] {
  const list = new Array<T>(length);
  for (let i = 0; i < length; i++) list[i] = item(i);
  return list;
}
