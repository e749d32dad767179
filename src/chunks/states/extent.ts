import { TEXT_REMEDY } from "../../input/describe.js";
import { type DType, isFloat } from "../../input/dtypes.js";
import { sameShape } from "../../layout/forms.js";

/** Where some rows lie in the whole. */
export interface RowRange {
  /** The position after the last row. */
  readonly end: number;
  /** A `start` was given, so positions are places in the whole, and merging does not shift them. */
  readonly anchored: boolean;
}

/** What is known of the data behind some states. */
export interface Extent extends RowRange {
  /** The value type: float64, float32, bigint64, biguint64 or string. */
  readonly type: DType | "string";
  /** The kept axes before and after the groups. */
  readonly before: readonly number[];
  readonly after: readonly number[];
  /** Every chunk was flat, so a one-dimensional result is a bare array. */
  readonly flat: boolean;
  readonly rows: number;
  /** Every value was missing, so `type` is only a guess. */
  readonly blank?: true | undefined;
  /** A plain array held `null`, so `first` and `last` of strings give `null` for a missing value. */
  readonly nulls?: true | undefined;
  /** The chunks had an `orderBy`. */
  readonly ordered?: true | undefined;
  /** Some values were `Date`s. Only a query records this field. */
  readonly dates?: true | undefined;
  /** A function compares values exactly, and some value had more digits than its double. */
  readonly rounded?: true | undefined;
}

/**
 * Refuses incoming data whose results would have other axes than the running result has. `name` names the data in
 * errors.
 */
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

/** How far the incoming positions move when the incoming data is appended. */
export function shiftOf(ours: RowRange | undefined, theirs: RowRange): number {
  return theirs.anchored ? 0 : (ours?.end ?? 0);
}

export function joinRanges(ours: RowRange, theirs: RowRange): RowRange {
  return {
    end: Math.max(ours.end, theirs.end + shiftOf(ours, theirs)),
    anchored: ours.anchored || theirs.anchored,
  };
}

function jointType(name: string, ours: Extent, theirs: Extent, takesKeys: boolean): Extent["type"] {
  // Without rows there is no evidence of a type: an empty plain array passes for float64.
  if (ours.rows === 0) return theirs.type;
  if (theirs.rows === 0 || ours.type === theirs.type) return ours.type;
  if (isFloat(ours.type) && isFloat(theirs.type)) return "float64";
  if (ours.blank && theirs.blank) return "string";
  if (ours.blank || theirs.blank) return ours.blank ? theirs.type : ours.type;
  const mixes = ({ type, dates }: Extent): boolean => type === "string" || (isFloat(type) && !dates);
  if (takesKeys && mixes(ours) && mixes(theirs)) return "string";
  const remedy = ours.type === "string" || theirs.type === "string" ? TEXT_REMEDY : "";
  throw new TypeError(
    `${name} has ${theirs.type} values, but earlier ones were ${ours.type}; give every chunk one type, with null for a missing value${remedy}`,
  );
}

/** With `takesKeys`, numbers may join strings. */
export function joinExtents(
  name: string,
  ours: Extent | undefined,
  theirs: Extent,
  takesKeys: boolean,
): Extent {
  if (!ours) return theirs;
  const type = jointType(name, ours, theirs, takesKeys);
  if (ours.rows > 0 && theirs.rows > 0 && !ours.ordered !== !theirs.ordered)
    throw new TypeError(
      `${name} has ${theirs.ordered ? "an" : "no"} orderBy, unlike what came before; give it to every chunk or to none`,
    );
  const { end, anchored } = joinRanges(ours, theirs);
  const isBlank = ({ blank, rows }: Extent): boolean => blank || rows === 0;
  return {
    type,
    before: ours.before,
    after: ours.after,
    flat: ours.flat && theirs.flat,
    rows: ours.rows + theirs.rows,
    end,
    anchored,
    blank: [ours, theirs].every(isBlank) && ["float64", "string"].includes(type) ? true : undefined,
    ordered: (ours.rows > 0 ? ours : theirs).ordered,
    nulls: ours.nulls || theirs.nulls || undefined,
    dates: ours.dates || theirs.dates || undefined,
    rounded: ours.rounded || theirs.rounded || undefined,
  };
}
