import { product } from "../input/limits.js";
import type { Settings } from "../input/options.js";
import type { View } from "../input/view.js";
import { layOut } from "../layout/forms.js";
import { type Call, prepare } from "../run/call.js";
import { resolveRequests } from "../run/requests.js";

/** One code per element, numbering the cells of `shape` in row-major order. */
export interface Coding {
  readonly codes: View;
  readonly shape: readonly number[];
  /** Some code is −1. */
  readonly drops: boolean;
}

/** A call of the core with codes for labels. Without `axis`, they run along the last axes of the values. */
export function codedCall({ codes, shape, drops }: Coding, values: View | unknown, options: Settings): Call {
  const dimensions = codes.shape.length;
  const needsAxis = dimensions > 1 || ((values as View | undefined)?.shape?.length ?? 0) > 1;
  const axis = options.axis ?? (needsAxis ? codes.shape.map((_, i) => i - dimensions) : undefined);
  const settings = { ...options, axis, size: product(shape), dropNegative: drops };
  const requests = resolveRequests(settings);
  return prepare(layOut([codes], values, settings, codes.origin.flat), requests, settings);
}
