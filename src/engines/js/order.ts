// Sorting and selection on a stretch [from, to) of an array that holds no NaN there.

const SHORT = 12;

function insertionSort(list: Float64Array, from: number, to: number): void {
  for (let i = from + 1; i < to; i++) {
    const value = list[i];
    let j = i;
    for (; j > from && list[j - 1] > value; j--) list[j] = list[j - 1];
    list[j] = value;
  }
}

function middleOf(a: number, b: number, c: number): number {
  return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
}

function choosePivot(list: Float64Array, from: number, to: number): number {
  const step = (to - from) >> 3;
  if (step < 8) return middleOf(list[from + step], list[from + 4 * step], list[to - 1 - step]);
  const three = (at: number): number => middleOf(list[at], list[at + step], list[at + 2 * step]);
  return middleOf(three(from), three(from + 3 * step), three(to - 1 - 2 * step));
}

// Lomuto's partition with the comparison used as a number: on random data a branch would be
// mispredicted half of the time. Each returns where the other elements begin.
function moveBelow(list: Float64Array, from: number, to: number, pivot: number): number {
  let split = from;
  for (let i = from; i < to; i++) {
    const value = list[i];
    list[i] = list[split];
    list[split] = value;
    split = (split + +(value < pivot)) | 0;
  }
  return split;
}

function moveUpTo(list: Float64Array, from: number, to: number, pivot: number): number {
  let split = from;
  for (let i = from; i < to; i++) {
    const value = list[i];
    list[i] = list[split];
    list[split] = value;
    split = (split + +(value <= pivot)) | 0;
  }
  return split;
}

// Puts in order as much as it takes for the ranks `first` to `last` to hold their final values.
function arrange(
  list: Float64Array,
  from: number,
  to: number,
  first: number,
  last: number,
  budget: number,
): void {
  while (to - from > SHORT) {
    // Many bad pivots in a row: the built-in sort bounds the worst case.
    if (budget-- === 0) {
      list.subarray(from, to).sort();
      return;
    }
    const pivot = choosePivot(list, from, to);
    let split = moveBelow(list, from, to, pivot);
    if (split === from) split = moveUpTo(list, from, to, pivot);
    else if (first < split) arrange(list, from, split, first, last, budget);
    if (last < split) return;
    from = split;
  }
  insertionSort(list, from, to);
}

function budgetFor(length: number): number {
  return 3 * (32 - Math.clz32(length));
}

/** Moves the values of ranks `first` to `last` to those indices, with the smaller before them. */
export function select(list: Float64Array, from: number, to: number, first: number, last: number): void {
  arrange(list, from, to, first, last, budgetFor(to - from));
}

/** Sorts ascending, with −0 before 0 as typed arrays have it. */
export function sort(list: Float64Array, from: number, to: number): void {
  select(list, from, to, from, to - 1);
  let zero = from;
  while (zero < to && list[zero] < 0) zero++;
  for (let i = zero; i < to && list[i] === 0; i++) {
    if (!Object.is(list[i], -0)) continue;
    list[i] = 0;
    list[zero++] = -0;
  }
}

/** Moves NaN to the end of a stretch and returns where it begins. */
export function moveNaNLast(list: Float64Array, from: number, to: number): number {
  return moveUpTo(list, from, to, Infinity);
}
