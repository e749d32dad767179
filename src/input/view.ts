import { bracket } from "./describe.js";
import { isBigInt } from "./dtypes.js";
import { product } from "./limits.js";
import type { Bits, Store, Target } from "./store.js";

/** How the elements of a view lie in its store. Strides count elements. */
export interface Geometry {
  readonly shape: readonly number[];
  readonly stride: readonly number[];
  readonly offset: number;
  /** For an axis whose elements are picked from a longer one: each element's index along that longer axis. */
  readonly picks?: readonly (Int32Array | Float64Array | undefined)[] | undefined;
}

/** The argument that a view stands for, as errors name it. */
export interface Origin {
  readonly name: string;
  /** Appended to an error about an element that is no number. */
  readonly hint: string;
  /** Whether the argument was flat, so that a result may be a bare typed array. */
  readonly flat: boolean;
  /** For a view whose axes were reordered: the argument's axis for each axis of the view, or −1 for an added axis. */
  readonly axes?: readonly number[];
  /** For a flat view of only some of the argument's elements: each one's position in the argument. */
  readonly positionOf?: ((index: number) => number) | undefined;
  /** For a view that was cut from another: names an element by its place in that other view. */
  readonly locate?: ((position: number) => string) | undefined;
}

// Below this length, one bulk copy per row costs more than listing the elements.
const SHORTEST_RUN = 32;
const GATHER_LENGTH = 1024;

/** Row-major strides for a shape. */
export function rowMajor(shape: readonly number[]): number[] {
  const stride = shape.map(() => 1);
  for (let axis = shape.length - 1; axis > 0; axis--) stride[axis - 1] = stride[axis] * shape[axis];
  return stride;
}

/** The index along each axis of a row-major position. */
export function unravel(position: number, shape: readonly number[]): number[] {
  const stride = rowMajor(shape);
  return shape.map((length, axis) => Math.floor(position / stride[axis]) % length);
}

function offsetAlong({ stride, picks }: Geometry, axis: number, index: number): number {
  return (picks?.[axis]?.[index] ?? index) * stride[axis];
}

/** Where the element at a row-major position lies in its store. */
export function indexOf(geometry: Geometry, position: number): number {
  const { shape } = geometry;
  let index = geometry.offset;
  let remaining = position;
  for (let axis = shape.length - 1; axis > 0; axis--) {
    const above = Math.floor(remaining / shape[axis]);
    index += offsetAlong(geometry, axis, remaining - above * shape[axis]);
    remaining = above;
  }
  return index + offsetAlong(geometry, 0, remaining);
}

/** Writes where `count` elements lie in their store, from row-major position `start`. */
export function listIndices(geometry: Geometry, start: number, count: number, indices: Float64Array): void {
  const { shape, stride, picks } = geometry;
  const last = shape.length - 1;
  const length = shape[last];
  const step = stride[last];
  const picked = picks?.[last];
  // Rows are evenly spaced along the axis before the last, unless that axis has picks.
  const evenRows = last > 0 && !picks?.[last - 1] ? shape[last - 1] : 1;
  for (let i = 0, row = 0, rowsLeft = 0, column = start % length; i < count; column = 0) {
    if (--rowsLeft > 0) row += stride[last - 1];
    else {
      row = indexOf(geometry, start + i) - offsetAlong(geometry, last, column);
      rowsLeft = evenRows - (Math.floor((start + i) / length) % evenRows);
    }
    const end = Math.min(length, column + count - i);
    if (picked) while (column < end) indices[i++] = row + picked[column++] * step;
    else while (column < end) indices[i++] = row + column++ * step;
  }
}

/** Any input, as numbers that can be read by row-major position. */
export class View {
  readonly shape: readonly number[];
  readonly length: number;
  readonly #walk: Geometry;
  #indices: Float64Array | undefined;
  #unrepeated: View | undefined;

  constructor(
    readonly store: Store,
    readonly geometry: Geometry,
    readonly origin: Origin,
    /**
     * With `missingValue`: the original view and its no-data values, which a kernel turns to NaN faster than `read`.
     */
    readonly unmarked?: { readonly view: View; readonly missing: readonly number[] },
  ) {
    this.shape = geometry.shape;
    this.length = product(geometry.shape);
    this.#walk = geometry.shape.length === 1 ? geometry : joinAxes(geometry);
  }

  /** Copies `count` elements, from position `start`, to the front of `target`. */
  read(target: Target, start: number, count: number, rest?: Float64Array): void {
    const { shape, stride, picks } = this.#walk;
    const last = shape.length - 1;
    const inRuns = stride[last] === 1 && !picks?.[last] && (last === 0 || shape[last] >= SHORTEST_RUN);
    const run = shape[last];
    if (stride[last] === 0 && run > 1 && count > 0 && !rest) {
      this.#readRepeated(target, start, count, run);
      return;
    }
    for (let done = 0; done < count; ) {
      const position = start + done;
      const room = !inRuns ? GATHER_LENGTH : last === 0 ? count : run - (position % run);
      const take = Math.min(count - done, room);
      const copied = inRuns
        ? this.store.read(target, done, indexOf(this.#walk, position), take, rest)
        : this.#gather(target, done, position, take, rest);
      done += copied;
      if (copied === take) continue;
      throw this.store.refusal?.(
        indexOf(this.#walk, start + done),
        this.locate(start + done),
        this.origin.hint,
      );
    }
  }

  /** The store's `bits` by position, if the store has `bits` and the view is contiguous. */
  get bits(): Bits | undefined {
    const { bits } = this.store;
    const { stride, offset, picks } = this.#walk;
    if (!bits || stride.length > 1 || stride[0] !== 1 || picks?.[0]) return undefined;
    return offset === 0
      ? bits
      : {
          signed: bits.signed,
          read: (words, from, count) => bits.read(words, offset + from, count),
          blank: bits.blank && ((target, from, count) => bits.blank?.(target, offset + from, count)),
        };
  }

  get(position: number): unknown {
    return this.store.get(indexOf(this.#walk, position));
  }

  /** Names an element for an error message, by its place in the argument as it was passed. */
  locate(position: number): string {
    const { name, axes, positionOf, locate } = this.origin;
    if (locate) return locate(position);
    if (positionOf) return `${name} at position ${positionOf(position)}`;
    const own = unravel(position, this.shape);
    const index = axes ? axes.filter((axis) => axis >= 0).map((_, axis) => own[axes.indexOf(axis)]) : own;
    return `${name} at position ${index.length === 1 ? index[0] : bracket(index)}`;
  }

  /** The same elements with the axes in a new order. */
  permute(axes: readonly number[]): View {
    const { shape, stride, offset, picks } = this.geometry;
    const geometry = {
      shape: axes.map((a) => shape[a]),
      stride: axes.map((a) => stride[a]),
      offset,
      picks: picks && axes.map((a) => picks[a]),
    };
    return new View(this.store, geometry, {
      ...this.origin,
      axes: axes.map((a) => this.origin.axes?.[a] ?? a),
    });
  }

  /** The view broadcast to a shape, by repeating axes of length 1; `undefined` if the shapes do not match. */
  broadcast(shape: readonly number[]): View | undefined {
    const { shape: own, stride, offset } = this.geometry;
    // A flat array of one element is usually a mistake, and so is not broadcast.
    const fits = (length: number, axis: number): boolean =>
      length === shape[axis] || (length === 1 && own.length > 1);
    if (own.length !== shape.length || !own.every(fits)) return undefined;
    return new View(
      this.store,
      { shape, stride: stride.map((step, axis) => (own[axis] === shape[axis] ? step : 0)), offset },
      this.origin,
    );
  }

  // Where the last axis is broadcast, each element is read once, and then spread over its run from the back.
  #readRepeated(target: Target, start: number, count: number, run: number): void {
    const { shape } = this.#walk;
    this.#unrepeated ??= new View(
      this.store,
      {
        ...this.#walk,
        shape: [...shape.slice(0, -1), 1],
        picks: this.#walk.picks?.slice(0, shape.length - 1),
      },
      { ...this.origin, locate: (position) => this.locate(position * run) },
    );
    const first = Math.floor(start / run);
    const runs = Math.ceil((start + count) / run) - first;
    this.#unrepeated.read(target, first, runs);
    for (let i = runs - 1, end = count; i >= 0; i--) {
      const from = Math.max((first + i) * run - start, 0);
      const value = target[i];
      const written = Math.min(end - from, 2 * SHORTEST_RUN);
      for (let at = from; at < from + written; at++) target[at] = value;
      // Doubling by copies is faster than `fill`.
      for (let done = written; from + done < end; done *= 2)
        target.copyWithin(from + done, from, Math.min(from + done, end - done));
      end = from;
    }
  }

  #gather(target: Target, at: number, start: number, count: number, rest?: Float64Array): number {
    this.#indices ??= new Float64Array(Math.min(this.length, GATHER_LENGTH));
    const indices = this.#indices;
    listIndices(this.#walk, start, count, indices);
    if (this.store.gather) {
      this.store.gather(target, at, indices, count);
      return count;
    }
    for (let i = 0; i < count; i++) {
      if (this.store.read(target, at + i, indices[i], 1, rest) === 0) return i;
    }
    return count;
  }
}

/** Fuses axes that are adjacent in memory, so that a contiguous array is one long run. */
export function joinAxes(geometry: Geometry): Geometry {
  const shape: number[] = [];
  const stride: number[] = [];
  const picks: (Int32Array | Float64Array | undefined)[] = [];
  geometry.shape.forEach((length, axis) => {
    const picked = geometry.picks?.[axis];
    if (length === 1 && !picked) return;
    const step = geometry.stride[axis];
    const joins = stride[stride.length - 1] === step * length && !picked && !picks[shape.length - 1];
    if (joins) stride.pop();
    shape.push(joins ? (shape.pop() as number) * length : length);
    stride.push(step);
    if (picked) picks[shape.length - 1] = picked;
  });
  const { offset } = geometry;
  return shape.length > 0 ? { shape, stride, offset, picks } : { shape: [1], stride: [1], offset };
}

/** A view of a whole store, in row-major order. */
export function denseView(store: Store, shape: readonly number[], origin: Origin): View {
  return new View(store, { shape, stride: rowMajor(shape), offset: 0 }, origin);
}

/** Whether a view's elements may have rests. */
export const hasRests = ({ store }: View): boolean => store.rounds === true || isBigInt(store.type);
