import { bracket } from "./describe.js";

export const MAX_ELEMENTS = 2 ** 31 - 1;
export const MAX_DIMENSIONS = 32;
export const MAX_CELLS = 2 ** 27;

/** The number of elements in a shape. */
export function product(shape: readonly number[]): number {
  let total = 1;
  for (const length of shape) total *= length;
  return total;
}

/** Refuses an input with too many dimensions or elements. */
export function checkInputShape(name: string, shape: readonly number[]): void {
  if (shape.length > MAX_DIMENSIONS) {
    throw new RangeError(`${name} has more than ${MAX_DIMENSIONS} dimensions, the most allowed`);
  }
  // An empty axis must not hide huge axes, which are still walked and still shape the result.
  let total = 1;
  for (const length of shape) total *= length || 1;
  if (total > MAX_ELEMENTS) {
    throw new RangeError(
      `${name} has shape ${bracket(shape)}, past the limit of 2^31 - 1 elements; ` +
        "split it along an axis that is kept, or feed it in chunks to createAccumulator, where a quantile needs accuracy",
    );
  }
}

/** Refuses a result with too many cells. `cause` names the argument that made the result so large. */
export function checkCells(shape: readonly number[], cause: string, remedy: string): void {
  if (product(shape) > MAX_CELLS) {
    throw new RangeError(
      `${cause} makes a result of shape ${bracket(shape)}, ` +
        `past the limit of 2^27 (${MAX_CELLS}) cells; ${remedy}`,
    );
  }
}

/** Labels, rows and plain results are objects on the heap, and a `Map` holds no more than this. */
const MAX_ITEMS = 2 ** 24;

/** Refuses too many labels, rows or items of a plain result. `what` begins the error. */
export function checkItemLimit(count: number, what: string, remedy: string): void {
  if (count > MAX_ITEMS) throw new RangeError(`${what}, past the limit of 2^24 (${MAX_ITEMS}); ${remedy}`);
}
