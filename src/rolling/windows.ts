import { type Column, EMPTY, type Fold, type Groups, type Task } from "../functions/declaration.js";
import { copyCell, type Merge } from "../functions/state.js";

// A group is cut into stretches of one window's length. Each window is then the end of one stretch and
// the start of the next (van Herk; Gil and Werman). So the time does not grow with the window, and
// nothing is ever subtracted: a value that has left leaves no trace.

const BATCH = 256;

/** The window of each element ends `ahead` places after it. It needs `fewest` values. */
export interface Window {
  readonly length: number;
  readonly ahead: number;
  readonly fewest: number;
  /** Where given, gets `EMPTY` for each window with too few. */
  readonly short?: Uint8Array | undefined;
}

/** Calls `visit` for each group, with the window cut down to what can matter for it. */
export function forEachGroup(
  { cells, starts }: Groups,
  { length, ahead }: Window,
  visit: (from: number, to: number, length: number, ahead: number) => void,
): void {
  for (let cell = 0; cell < cells; cell++) {
    const reach = starts[cell + 1] - starts[cell] - 1;
    const after = Math.min(ahead, reach);
    if (reach >= 0)
      visit(starts[cell], starts[cell + 1], Math.min(length - 1 - ahead, reach) + 1 + after, after);
  }
}

/** Room for the longest such window. */
export const roomFor = (groups: Groups, { length }: Window): number =>
  Math.min(length, 2 * groups.longest()) + 1;

/** `sum`, `mean`, `len`, `min` and `max` of floats. */
export function rollFloats(
  groups: Groups,
  window: Window,
  name: string,
  { skipNaN, fill: [fill] }: Task,
): Column {
  const { values, spare } = groups;
  const [adds, sign] = [name !== "min" && name !== "max", name === "max" ? -1 : 1];
  const [isMean, isCount, { fewest, short }] = [name === "mean", name === "len", window];
  const neutral = adds ? 0 : Infinity;
  const tails = new Float64Array(roomFor(groups, window));
  forEachGroup(groups, window, (from, to, length, ahead) => {
    let count = 0;
    tails.fill(neutral, 0, length + 1);
    for (let start = from; start < to + ahead; start += length) {
      let head = neutral;
      for (let at = start, end = Math.min(start + length, to + ahead); at < end; at++) {
        if (at < to && !(skipNaN && Number.isNaN(values[at]))) {
          head = adds ? head + values[at] : Math.min(head, sign * values[at]);
          count++;
        }
        if (at - length >= from && !(skipNaN && Number.isNaN(values[at - length]))) count--;
        if (at - ahead < from) continue;
        const both = adds ? tails[at - start + 1] + head : sign * Math.min(tails[at - start + 1], head);
        spare[at - ahead] = count < fewest ? fill : isCount ? count : isMean ? both / count : both;
        if (short && count < fewest) short[at - ahead] = EMPTY;
      }
      let tail = neutral;
      for (let i = length - 1; i > 0; i--) {
        const at = start + i;
        if (at < to && !(skipNaN && Number.isNaN(values[at])))
          tail = adds ? values[at] + tail : Math.min(sign * values[at], tail);
        tails[i] = tail;
      }
    }
  });
  return { values: spare };
}

/** Any fold whose cell for one value is that, a count or position, and its rest: by merging such cells. */
export function rollStates(groups: Groups, window: Window, task: Task<Fold>): Column {
  const { values, rest, spare } = groups;
  const { declaration, skipNaN, fill } = task;
  const state = declaration.state(task);
  const width = state.identity.length;
  const merge = state.merge as Merge;
  const blank = Float64Array.from(state.identity);
  const [one, running] = [blank.slice(), blank.slice()];
  const rests = new Float64Array(values.length);
  const [tails, counts] = [new Float64Array(width * roomFor(groups, window)), new Int32Array(BATCH)];
  const batch = new Float64Array(width * BATCH);
  let [done, held] = [0, 0];
  const flush = (): void => {
    const column = declaration.finalize(batch, held, state, task);
    for (let i = 0; i < held; i++, done++) {
      const isShort = counts[i] < window.fewest || column.empty?.[i];
      spare[done] = isShort ? fill[0] : column.values[i];
      rests[done] = isShort ? 0 : (column.rest?.[i] ?? 0);
      if (isShort && window.short) window.short[done] = EMPTY;
    }
    held = 0;
  };
  const counted = (at: number): boolean => !(skipNaN && Number.isNaN(values[at]));
  const add = (at: number): void => {
    one[0] = values[at];
    one[1] = 1;
    one[2] = rest ? rest[at] : 0;
    // The spread of an infinity is NaN.
    if (width > 3) one[3] = values[at] - one[0];
    merge(running, 0, one, 0);
  };
  forEachGroup(groups, window, (from, to, length, ahead) => {
    let count = 0;
    for (let i = 0; i <= length; i++) copyCell(tails, width * i, blank, 0, width);
    for (let start = from; start < to + ahead; start += length) {
      running.set(blank);
      for (let at = start; at < Math.min(start + length, to + ahead); at++) {
        if (at < to && counted(at)) add(at);
        count += +(at < to && counted(at)) - +(at - length >= from && counted(at - length));
        if (at - ahead < from) continue;
        copyCell(batch, width * held, tails, width * (at - start + 1), width);
        merge(batch, width * held, running, 0);
        counts[held++] = count;
        if (held === BATCH) flush();
      }
      running.set(blank);
      for (let i = length - 1; i > 0; i--) {
        if (start + i < to && counted(start + i)) add(start + i);
        copyCell(tails, width * i, running, 0, width);
      }
    }
  });
  flush();
  return { values: spare, rest: task.wide ? rests : undefined };
}
