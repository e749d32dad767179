import type { Task } from "../functions/declaration.js";
import { NO_VALUES, type RawResult } from "../functions/result.js";
import { expectResultsOf } from "../input/allocation.js";
import { type ElementType, isFloat, newArray, type TypedArray } from "../input/dtypes.js";
import { product } from "../input/limits.js";
import { positionsIn, type Tile, tileGeometry } from "../input/tiles.js";
import { type Geometry, indexOf, joinAxes, listIndices, rowMajor } from "../input/view.js";
import type { Call } from "../run/call.js";
import { fittingOut } from "../run/out.js";
import { resultType } from "../run/tasks.js";
import { toNdarray } from "./ndarray.js";
import { type Frame, toData } from "./present.js";

// Below this length, one bulk copy per run costs more than listing the elements.
const SHORTEST_RUN = 16;

// The reverse of a view's `read`: copies `length` elements of `source` to their places in `target`.
function paste(target: Float64Array, places: Geometry, source: Float64Array, length: number): void {
  const walk = joinAxes(places);
  const run = walk.shape[walk.shape.length - 1];
  if (walk.stride[walk.shape.length - 1] === 1 && run >= SHORTEST_RUN) {
    for (let done = 0; done < length; done += run)
      target.set(source.subarray(done, done + run), indexOf(walk, done));
    return;
  }
  const indices = new Float64Array(Math.min(length, 1024));
  for (let done = 0; done < length; done += indices.length) {
    const count = Math.min(indices.length, length - done);
    listIndices(walk, done, count, indices);
    for (let i = 0; i < count; i++) target[indices[i]] = source[done + i];
  }
}

/** A typed result that is put together a tile at a time. Each tile goes straight to its final type and place. */
export class Assembly {
  readonly #data: TypedArray;
  readonly #isFloat: boolean;
  // The frame's axes in the order of the result's memory.
  readonly #walked: number[];
  readonly #places: Geometry;

  constructor(
    readonly call: Call,
    readonly task: Task,
    readonly frame: Frame,
  ) {
    const { settings } = call;
    const { shape, axes, place } = frame;
    // Converting no results refuses a bad fill before any work.
    toData(call, task, { values: NO_VALUES }, place);
    const type = resultType(task.declaration, settings, call.type) as ElementType;
    const length = product(shape);
    expectResultsOf(length);
    this.#data = settings.out ? fittingOut(settings.out, task.key, type, length) : newArray(type, length);
    this.#isFloat = isFloat(type);
    const walked = shape.map((_, axis) => axes?.indexOf(axis) ?? axis);
    if (settings.order === "F") walked.reverse();
    const stride = rowMajor(walked.map((axis) => shape[axis]));
    this.#walked = walked;
    this.#places = { shape, stride: shape.map((_, axis) => stride[walked.indexOf(axis)]), offset: 0 };
  }

  /** Takes the raw result for a tile of the frame. */
  put(raw: RawResult, tile: Tile): void {
    const { call, task, frame } = this;
    const place = (index: number): string =>
      frame.place(indexOf(tileGeometry(positionsIn(frame.shape), tile), index));
    // Pasting converts doubles to any float type.
    const isFinal = this.#isFloat && !raw.empty && !raw.typed;
    const data = isFinal ? raw.values : toData(call, task, raw, place);
    paste(this.#data as never, tileGeometry(this.#places, tile), data as never, product(tile.shape));
  }

  finish(): unknown {
    const { shape, flat, axes } = this.frame;
    if (flat) return this.#data;
    return toNdarray(
      this.#data,
      this.#walked.map((axis) => shape[axis]),
      this.call.settings.order,
      this.#walked.map((axis) => axes?.[axis] ?? axis),
    );
  }
}
