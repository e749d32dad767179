// Moments take two passes. The first finds each cell's rough mean, the pivot. The second sums powers of the deviations
// from the pivot. A finished cell keeps the mean as the pivot plus a small shift, so that merging loses no digits when
// the mean dwarfs the spread.

/** The slots of one variable in a cell: its pivot, Σ deviation, Σ deviation², and the cell's count. */
export type Variable = readonly [pivot: number, shift: number, squares: number, count: number];

/** A total divided by a count. An empty cell's total is 0, so any divisor but 0 will do. */
export const per = (total: number, count: number): number => total / (count + +(count === 0));

/** Moves each pivot that lies so far from the mean, relative to the spread, that the correction would lose digits. */
export function movePivots(slots: Float64Array, cells: number, width: number, variable: Variable): boolean {
  const [pivot, shift, squares, count] = variable;
  let moved = false;
  for (let at = 0; at < width * cells; at += width) {
    const sum = slots[at + shift];
    const total = slots[at + squares];
    // The pivot is nearly always near enough for this test, which needs no division.
    const isInRange = total < 1e200 && total > 1e-200;
    if (sum === 0 || (isInRange && 2 * sum * sum <= total * slots[at + count])) continue;
    const gap = sum / slots[at + count];
    const spread = total - sum * gap;
    if (spread > total / 1024 || slots[at + pivot] + gap === slots[at + pivot] || !Number.isFinite(gap))
      continue;
    slots[at + pivot] += gap;
    moved = true;
  }
  return moved;
}

/** Zeroes every cell's slots from `from` up to `to`. Returns false, with which a `finish` asks for another pass. */
export function clearSums(
  slots: Float64Array,
  cells: number,
  width: number,
  from: number,
  to: number,
): false {
  for (let at = 0; at < width * cells; at += width) slots.fill(0, at + from, at + to);
  return false;
}

/** Turns one cell's Σ deviation into the shift, and Σ deviation² into the sum of squares about the mean. */
export function centre(slots: Float64Array, at: number, variable: Variable): void {
  const sum = slots[at + variable[1]];
  const total = slots[at + variable[2]];
  const gap = per(sum, slots[at + variable[3]]);
  if (total !== Infinity) slots[at + variable[2]] = sum * gap > total ? 0 : total - sum * gap;
  slots[at + variable[1]] = gap;
}

/** The mean of the `from` cell minus the mean of the `into` cell. */
export function gapOf(
  into: Float64Array,
  at: number,
  from: Float64Array,
  fromAt: number,
  variable: Variable,
): number {
  const pivots = from[fromAt + variable[0]] - into[at + variable[0]];
  return pivots + (from[fromAt + variable[1]] - into[at + variable[1]]);
}

/** Merges one variable's mean and squares, by the update of Chan, Golub and LeVeque. The count is left unchanged. */
export function mergeVariable(
  into: Float64Array,
  at: number,
  from: Float64Array,
  fromAt: number,
  variable: Variable,
): void {
  const ours = into[at + variable[3]];
  const share = from[fromAt + variable[3]] / (ours + from[fromAt + variable[3]]);
  const gap = gapOf(into, at, from, fromAt, variable);
  const shift = into[at + variable[1]] + gap * share;
  // The pivot follows the mean, so that an early outlier does not cost later merges their digits.
  const pivot = into[at + variable[0]] + shift;
  into[at + variable[2]] += from[fromAt + variable[2]] + gap * gap * (ours * share);
  into[at + variable[1]] = shift - (pivot - into[at + variable[0]]);
  into[at + variable[0]] = pivot;
}

/** A sum of powers of deviations, or NaN if it overflowed. */
export const unlessOverflowed = (sum: number): number => (Math.abs(sum) < Infinity ? sum : NaN);

/** As `unlessOverflowed`, but NaN for a subnormal sum too, whose root or ratio would lack digits. */
export const ifNormal = (sum: number): number =>
  sum !== 0 && Math.abs(sum) < 2 ** -1022 ? NaN : unlessOverflowed(sum);
