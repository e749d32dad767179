import { typedStore } from "./typed.js";
import { denseView, indexOf, type View } from "./view.js";

/** Whole numbers that compare as the exact elements do. `doubles[ordinal]` is the element's nearest double. */
export interface Ordinals {
  readonly ordinals: View;
  readonly doubles: Float64Array;
}

/** The index of the first number of a list that is not below `value`. */
export function firstAtLeast(sorted: Float64Array | Int32Array, value: number): number {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Ordinals for an Arrow column in which different elements round to one double; `undefined` for any other view. */
export function exactOrdinalsOf(view: View): Ordinals | undefined {
  const { digitsAt, losesDigits } = view.store;
  if (!digitsAt || !losesDigits?.()) return undefined;
  const ordinals = new Float64Array(view.length);
  view.read(ordinals, 0, view.length);
  const doubles = ordinals.slice().sort();
  if (!doubles.some((double, i) => double === doubles[i + 1])) return undefined;

  // Equal doubles fill a run of the sorted list, so the run has enough ordinals for all of its distinct elements.
  const runs = new Map<number, [digits: bigint, position: number][]>();
  ordinals.forEach((double, position) => {
    if (Number.isNaN(double)) return;
    const first = firstAtLeast(doubles, double);
    ordinals[position] = first;
    if (doubles[first + 1] !== double) return;
    if (!runs.has(first)) runs.set(first, []);
    runs.get(first)?.push([digitsAt(indexOf(view.geometry, position)), position]);
  });
  let differ = false;
  for (const run of runs.values()) {
    run.sort(([a], [b]) => Number(a - b));
    for (let i = 1, distinct = 0; i < run.length; i++) {
      if (run[i][0] !== run[i - 1][0]) distinct++;
      ordinals[run[i][1]] += distinct;
      differ ||= distinct > 0;
    }
  }
  if (!differ) return undefined;
  return { doubles, ordinals: denseView(typedStore("values", ordinals, "float64"), view.shape, view.origin) };
}
