// Dead arrays are freed in batches. glibc hands a batch back to the system, so the next results
// fault in every page anew, which can take longer than computing them. It stops doing that for
// batches up to twice the largest single block it has seen freed, to a limit of 32 MB. So the
// first large result comes with one such block, never touched and dropped at once.

const LARGE_RESULT = 2 ** 17;
const BLOCK_BYTES = 31 * 2 ** 20;

let primed = false;

/** Prepares the allocator for more results of this many elements. */
export function expectResultsOf(length: number): void {
  if (primed || length < LARGE_RESULT) return;
  primed = true;
  new ArrayBuffer(BLOCK_BYTES);
}
