import type { Fold, Task } from "../functions/declaration.js";
import { bracket } from "../input/describe.js";
import type { DType } from "../input/dtypes.js";
import { product } from "../input/limits.js";
import { boolean, oneOf, oneOrList, orInfinity, text, wholeNumber } from "../input/rules.js";
import { computedStore } from "../input/typed.js";
import { denseView } from "../input/view.js";
import { gridView } from "../layout/widths.js";
import { Assembly } from "../output/assembly.js";
import { frameOf } from "../output/present.js";
import { codedInputs } from "../run/coded-call.js";
import { OPTION_RULES, readSettings } from "../run/settings.js";
import type { AxesOf } from "../types/axes.js";
import type { IsShaped, Numbers } from "../types/inputs.js";
import type { Quantiles, Results } from "../types/results.js";
import type { MovingOptions, RollingName } from "../types/rolling.js";
import type { Boxes } from "./bounds.js";
import { slideQuantiles } from "./box-quantiles.js";
import { slideFold } from "./folds.js";
import { windowCall } from "./window-task.js";

type Placing = Pick<MovingOptions, "center" | "boundary">;

function boxesOf(shape: readonly number[], widths: readonly number[], { center, boundary }: Placing): Boxes {
  if (Array.isArray(boundary) && boundary.length !== shape.length) {
    throw new RangeError(
      `boundary has length ${boundary.length}, but values of shape ${bracket(shape)} needs one entry per axis, or one string for all`,
    );
  }
  if (center && widths.includes(Infinity)) throw new TypeError("center needs finite widths; omit it");
  const isPoint = widths.every((width) => width === 1);
  return widths.map((width, axis) => {
    const length = shape[axis];
    const wraps = (Array.isArray(boundary) ? boundary[axis] : boundary) === "wrap";
    if (wraps && width > length && length > 0) {
      throw new RangeError(
        `widths has ${width} for axis ${axis} of values, which has length ${length}; a wrapped window would count some values twice, so narrow it or pass boundary: "pad"`,
      );
    }
    // A quantile needs one axis to slide along.
    if (width === 1 && !(isPoint && axis === shape.length - 1)) return undefined;
    const reach = { length: width, ahead: center ? Math.floor((width - 1) / 2) : 0 };
    return { starts: Int32Array.of(0, length), reach, wraps };
  });
}

/**
 * Gives each element of an N-d array the result over the box of `widths` that ends at it. A width of 1 keeps an axis as
 * it is. The default `func` is `"mean"`.
 *
 * @example
 * moving([1, 2, 6, 4], [3], { center: true, boundary: "wrap", func: "sum" }); // Float64Array [7, 9, 12, 11]
 */
export function moving<
  V extends Numbers,
  F extends RollingName = "mean",
  D extends DType | undefined = undefined,
  Q extends Quantiles = number,
>(
  values: V,
  widths: readonly number[],
  options?: F | MovingOptions<F, D, Q>,
): Results<IsShaped<V>, V, F, D, Q, never, false, AxesOf<V>> {
  const { size, axis, dropNegative, orderBy, ...shared } = OPTION_RULES;
  const rules = { ...shared, center: boolean, boundary: oneOrList(oneOf(["pad", "wrap"])) };
  const { center, boundary, ...settings } = readSettings<Placing>(options, rules);
  // A bare `func` passes no rule.
  if (settings.func !== undefined) text(settings.func, "func");
  const view = gridView(values, widths, orInfinity(wholeNumber(1)));
  const { shape, length } = view;
  const boxes = boxesOf(shape, widths, { center, boundary });
  const coding = {
    codes: denseView(
      computedStore(() => 0),
      shape,
      view.origin,
    ),
    shape: [1],
    drops: false,
  };
  const call = windowCall((form) => codedInputs(coding, view, form), settings, product(widths));
  const [task] = call.asked;
  const place = (index: number): string => `the box of ${view.locate(index % length)}`;
  const assembly = new Assembly(call, task, { ...frameOf(call, task), place });

  if (call.inner.declaration.kind === "fold")
    slideFold(call.inputs, boxes, call.windowing, call.inner as Task<Fold>, (raw, tile) =>
      assembly.put(raw, tile),
    );
  else
    slideQuantiles(call, boxes, (raw, tile, leadingIndex) => {
      const led = { from: [leadingIndex, ...tile.from], shape: [1, ...tile.shape] };
      assembly.put(raw, task.leadingLength === undefined ? tile : led);
    });
  return assembly.finish() as never;
}
