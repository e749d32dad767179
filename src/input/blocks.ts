import { BLOCK } from "./block-size.js";

/**
 * Cuts `length` elements into blocks, first to last or `backward`. Stops and returns false once `visit` returns false.
 */
export function forEachBlock(
  length: number,
  visit: (start: number, count: number) => unknown,
  backward = false,
  size = BLOCK,
): boolean {
  const blocks = Math.ceil(length / size);
  for (let i = 0; i < blocks; i++) {
    const start = (backward ? blocks - 1 - i : i) * size;
    if (visit(start, Math.min(size, length - start)) === false) return false;
  }
  return true;
}
