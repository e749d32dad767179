import { type DType, isBigInt } from "../input/dtypes.js";
import { sameShape } from "../layout/forms.js";

/** What is known of the data behind some states. */
export interface Extent {
  /** The value type: float64, float32, bigint64 or biguint64. */
  readonly type: DType;
  /** The kept axes before and after the groups. */
  readonly before: readonly number[];
  readonly after: readonly number[];
  /** Every chunk was flat, so a one-dimensional result is a bare array. */
  readonly flat: boolean;
  /** The rows seen, and the position after the last of them. */
  readonly rows: number;
  readonly end: number;
  /** Positions are places in the whole, because a `start` was given; merging does not move them. */
  readonly anchored: boolean;
  /** Every value was a null in a plain array, so `type` is only a guess. */
  readonly blank?: true | undefined;
  /** Some value that is compared had more digits than its double. */
  readonly rounded?: true | undefined;
}

/** Refuses data whose results would have other axes than ours. `name` says whose it is. */
export function checkFit(
  name: string,
  ours: Extent,
  ourSizes: readonly number[],
  theirs: Extent,
  theirSizes: readonly number[],
): void {
  const keptAlike = sameShape(ours.before, theirs.before) && sameShape(ours.after, theirs.after);
  if (keptAlike && ourSizes.length === theirSizes.length) return;
  const show = ({ before, after }: Extent, sizes: readonly number[]): string =>
    `[${[...before, ...sizes.map(() => "groups"), ...after].join(", ")}]`;
  throw new RangeError(
    `${name} gives results of shape ${show(theirs, theirSizes)}, but this accumulator has ` +
      `${show(ours, ourSizes)}; chunks may differ only along the reduced axis`,
  );
}

/** How far their positions move when their data joins ours. */
export function shiftOf(ours: Extent | undefined, theirs: Extent): number {
  return theirs.anchored ? 0 : (ours?.end ?? 0);
}

function jointType(name: string, ours: Extent, theirs: Extent): DType {
  // Without rows there is no evidence of a type: an empty plain array passes for float64.
  if (ours.rows === 0) return theirs.type;
  if (theirs.rows === 0 || ours.type === theirs.type) return ours.type;
  if (!isBigInt(ours.type) && !isBigInt(theirs.type)) return "float64";
  if (ours.blank || theirs.blank) return ours.blank ? theirs.type : ours.type;
  throw new TypeError(
    `${name} has ${theirs.type} values, but earlier ones were ${ours.type}; give every chunk one type, with null for a missing value`,
  );
}

export function joinExtents(name: string, ours: Extent | undefined, theirs: Extent): Extent {
  if (!ours) return theirs;
  const type = jointType(name, ours, theirs);
  return {
    ...ours,
    type,
    flat: ours.flat && theirs.flat,
    rows: ours.rows + theirs.rows,
    end: Math.max(ours.end, theirs.end + shiftOf(ours, theirs)),
    anchored: ours.anchored || theirs.anchored,
    rounded: Boolean(ours.rounded || theirs.rounded) || undefined,
    blank:
      ([ours, theirs].every(({ blank, rows }) => blank || rows === 0) && type === "float64") || undefined,
  };
}
