import type { Kernel } from "../engines/block.js";
import { numberThat } from "../input/rules.js";
import { declare, required } from "./declaration.js";
import { EMPTY } from "./result.js";
import { type Merge, type State, state } from "./state.js";

// After two slots, a cell holds a min-heap of the k largest values so far, with −Infinity in the unused entries. For
// the k smallest, the heap holds the negated values. An entry is `step` slots: the value, and for 64-bit integers the
// rest.
const HEAP = 2;
const MOST = 2 ** 16;

function isBelow(heap: Float64Array, at: number, value: number, rest: number, step: number): boolean {
  return heap[at] < value || (step > 1 && heap[at] === value && heap[at + 1] < rest);
}

// Replaces the heap's least entry, and sifts the new entry down.
function replaceLeast(
  heap: Float64Array,
  first: number,
  k: number,
  step: number,
  value: number,
  rest: number,
): void {
  let at = first;
  for (let child = 1; child < k; child = 2 * child + 1) {
    const left = first + step * child;
    if (child + 1 < k && isBelow(heap, left + step, heap[left], heap[left + step - 1], step)) child++;
    const next = first + step * child;
    if (!isBelow(heap, next, value, rest, step)) break;
    heap[at] = heap[next];
    heap[at + step - 1] = heap[next + step - 1];
    at = next;
  }
  heap[at + step - 1] = rest;
  heap[at] = value;
}

function heapState(k: number, sign: number, step: number): State {
  const width = HEAP + step * k;
  const kernel: Kernel = ({ codes, values, rest }, slots, count) => {
    for (let i = 0; i < count; i++) {
      const at = width * codes[i];
      const value = sign * values[i];
      slots[at + 1]++;
      if (value < slots[at + HEAP]) continue;
      if (Number.isNaN(value)) slots[at] = NaN;
      else if (isBelow(slots, at + HEAP, value, sign * rest[i], step))
        replaceLeast(slots, at + HEAP, k, step, value, sign * rest[i]);
    }
  };
  const merge: Merge = (into, at, from, fromAt) => {
    into[at] += from[fromAt];
    into[at + 1] += from[fromAt + 1];
    for (let entry = fromAt + HEAP; entry < fromAt + width; entry += step) {
      const value = from[entry];
      const rest = from[entry + step - 1];
      if (isBelow(into, at + HEAP, value, rest, step)) replaceLeast(into, at + HEAP, k, step, value, rest);
    }
  };
  const heap = Array.from({ length: step * k }, (_, slot) => (slot % step === 0 ? -Infinity : 0));
  const name = `${step > 1 ? "wide:" : ""}${sign > 0 ? "largest" : "smallest"}`;
  const ofMissing = (count: number): number[] => [NaN, count, ...heap.map(() => NaN)];
  return state({
    name,
    slots: { nan: 0, count: 0, heap },
    kernel,
    merge,
    merging: { version: 2, ofMissing },
  });
}

// The latest states are cached, since every chunk and every function of a list must get the same state object.
let latest: { k: number; states: State[] } | undefined;

export const topk = declare({
  kind: "fold",
  name: "topk",
  fill: NaN,
  type: "value",
  takes: ["strings"],
  options: {
    /**
     * `topk`: how many of the largest values to give, or if negative of the smallest. The values lie on a leading axis.
     */
    k: required<number>(
      numberThat(
        (k) => Number.isInteger(k) && k !== 0 && Math.abs(k) <= MOST,
        `a whole number from -${MOST} to ${MOST}, and not 0`,
      ),
      "how many of the largest to give, or if negative of the smallest",
    ),
  },
  leadingLength: ({ k }) => Math.abs(k),
  state({ options: { k }, exact }) {
    if (latest?.k !== k) latest = { k, states: [] };
    latest.states[+exact] ??= heapState(Math.abs(k), Math.sign(k), exact ? 2 : 1);
    return latest.states[+exact];
  },
  finalize(slots, cells, { identity: { length: width } }, { options, exact }) {
    const k = Math.abs(options.k);
    const sign = Math.sign(options.k);
    const step = exact ? 2 : 1;
    const values = new Float64Array(k * cells);
    const rest = exact ? new Float64Array(k * cells) : undefined;
    const empty = new Uint8Array(k * cells);
    const heap = new Float64Array(step * k);
    for (let cell = 0, at = 0; cell < cells; cell++, at += width) {
      for (let slot = 0; slot < heap.length; slot++) heap[slot] = slots[at + HEAP + slot];
      for (let leadingIndex = k - 1; leadingIndex >= 0; leadingIndex--) {
        // Adding the first slot propagates a NaN, and turns −0 into 0, since the heap treats the two zeros as equal.
        values[leadingIndex * cells + cell] = sign * heap[0] + slots[at];
        if (rest) rest[leadingIndex * cells + cell] = sign * heap[1];
        if (leadingIndex >= slots[at + 1] && slots[at] === 0) empty[leadingIndex * cells + cell] = EMPTY;
        replaceLeast(
          heap,
          0,
          leadingIndex,
          step,
          heap[step * leadingIndex],
          heap[step * leadingIndex + step - 1],
        );
      }
    }
    return { values, rest, empty };
  },
});
