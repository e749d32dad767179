import type { Block } from "../engines/block.js";
import type { KeyMemory } from "../engines/keys/memory.js";
import { adjacent } from "../input/doubles.js";
import { inOwnType, isNarrowFloat, type Precision } from "../input/missing.js";
import { Selection } from "../input/selection.js";
import { splitNumber } from "../input/typed.js";
import { BOUND_NAMES, type CheckedCondition, type Operand } from "./conditions.js";

/** Narrows a selection by the numbers in a memory's block. Their rests count only if `hasRests`. */
export type Comparison = (rows: Selection, hasRests: boolean) => void;

// A set of small whole numbers is looked up in a table of up to this many.
const WIDEST_TABLE = 2 ** 16;

/** Keeps the rows whose numbers lie from `low` to `high`, or else `outside` of that range. NaN lies in neither. */
export function keepRange(
  memory: KeyMemory,
  rows: Selection,
  low: number,
  high: number,
  outside = false,
): void {
  if (!rows.isWhole) memory.loadPlaces(rows);
  const count = memory.kernels.select(rows.count, low, high, outside, rows.isWhole);
  if (count === rows.count) return;
  rows.room().set(memory.block.sideCodes.subarray(0, count));
  rows.keep(count);
}

// `sign` is 1 for a lower bound, and −1 for an upper one.
function keepExactly(
  { values, rest }: Block,
  rows: Selection,
  { nearest, rest: own, sign, isStrict }: Bound,
): void {
  const { places, count } = rows;
  const room = rows.room();
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const place = places[i];
    room[kept] = place;
    kept += +(
      values[place] !== nearest ||
      sign * (rest[place] - own) > 0 ||
      (!isStrict && rest[place] === own)
    );
  }
  rows.keep(kept);
}

interface Bound {
  readonly nearest: number;
  readonly rest: number;
  readonly sign: 1 | -1;
  readonly isStrict: boolean;
}

// The first double that lies within a bound.
const firstWithin = ({ nearest, rest, sign, isStrict }: Bound): number =>
  sign * rest > 0 || (isStrict && rest === 0) ? adjacent(nearest, sign) : nearest;

function withinBounds(bounds: readonly Bound[], memory: KeyMemory): Comparison {
  const rangeOf = (edgeOf: (bound: Bound) => number): [low: number, high: number] => [
    Math.max(...bounds.filter(({ sign }) => sign > 0).map(edgeOf)),
    Math.min(...bounds.filter(({ sign }) => sign < 0).map(edgeOf)),
  ];
  const ofDoubles = rangeOf(firstWithin);
  const ofNearest = rangeOf(({ nearest }) => nearest);
  return (rows, hasRests) => {
    keepRange(memory, rows, ...(hasRests ? ofNearest : ofDoubles));
    if (hasRests) for (const bound of bounds) keepExactly(memory.block, rows, bound);
  };
}

function inList(list: readonly (readonly [nearest: number, rest: number])[], memory: KeyMemory): Comparison {
  const restsOf = new Map<number, number[]>();
  for (const [nearest, rest] of list) restsOf.set(nearest, [...(restsOf.get(nearest) ?? []), rest]);
  const wholes = Int32Array.from([...restsOf.keys()].filter((number) => (number | 0) === number)).sort();
  const [least = 0] = wholes;
  const table = new Uint8Array(
    Math.min(wholes.length && wholes[wholes.length - 1] - least + 2, WIDEST_TABLE),
  );
  for (const whole of wholes) table[whole - least] = 1;
  // With every whole number of the list in the table, the last entry stands for all the others.
  const last = table.length < WIDEST_TABLE ? table.length - 1 : -1;
  return (rows, hasRests) => {
    const { values, rest } = memory.block;
    const { places, count } = rows;
    const room = rows.room();
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const place = places[i];
      const value = values[place];
      const own = hasRests ? rest[place] : 0;
      room[kept] = place;
      if ((value | 0) === value && own === 0 && last >= 0)
        kept += table[Math.min(((value | 0) - least) >>> 0, last)];
      else if (restsOf.get(value)?.includes(own)) kept++;
    }
    rows.keep(kept);
  };
}

function except(comparison: Comparison): Comparison {
  const meeting = new Selection();
  return (rows, hasRests) => {
    comparison(meeting.follow(rows), hasRests);
    rows.remove(meeting);
  };
}

/** The test of a condition on numbers. Against a narrower float, an operand is first rounded to that. */
export function comparisonOf(
  condition: CheckedCondition,
  precision: Precision,
  memory: KeyMemory,
): Comparison {
  const isNarrow = isNarrowFloat(precision);
  const split = (operand: Operand | null): [nearest: number, rest: number] => {
    const number = (operand ?? NaN) as number | bigint;
    // A bigint past the largest double lies short of an infinity.
    if (typeof number === "bigint" && !Number.isFinite(Number(number)))
      return number > 0 ? [Number.MAX_VALUE, 1] : [-Number.MAX_VALUE, -1];
    return isNarrow ? [inOwnType(number, precision), 0] : splitNumber(number);
  };
  const boundOf = (name: string, operand: Operand): Bound => {
    const [nearest, rest] = split(operand);
    return { nearest, rest, sign: name[0] === "g" ? 1 : -1, isStrict: name.length === 2 };
  };
  const bounds = BOUND_NAMES.filter((name) => name in condition).map((name) =>
    boundOf(name, condition[name] as Operand),
  );
  const steps: Comparison[] = [];
  const { in: list, not } = condition;
  const only = list?.length === 1 ? list[0] : undefined;
  if (only === null) steps.push(except(withinBounds([], memory)));
  else if (only !== undefined) bounds.push(boundOf("gte", only), boundOf("lte", only));
  else if (list) steps.push(inList(list.map(split), memory));
  if (bounds.length > 0) steps.unshift(withinBounds(bounds, memory));
  if (not) steps.push(except(comparisonOf(not, precision, memory)));
  return (rows, hasRests) => {
    for (const step of steps) step(rows, hasRests);
  };
}
