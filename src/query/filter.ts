import type { Loans } from "../engines/keys/loans.js";
import type { KeyMemory } from "../engines/keys/memory.js";
import { listFrom } from "../input/allocation.js";
import { holdsArrow } from "../input/arrow/column.js";
import { TEMPORAL } from "../input/arrow/type.js";
import { describe } from "../input/describe.js";
import { DOUBLES } from "../input/missing.js";
import { isMissing } from "../input/objects.js";
import { notANumber, toNumber } from "../input/plain.js";
import type { Filter } from "../input/selection.js";
import { splitNumber } from "../input/typed.js";
import { hasRests } from "../input/view.js";
import { readValues } from "../run/blocks.js";
import type { Coded, Column } from "../tables/column.js";
import { type Convert, readItems } from "../tables/row-loop.js";
import type { Table } from "../tables/table.js";
import { comparisonOf, keepRange } from "./compare-numbers.js";
import { type CheckedCondition, type Operand, operandsOf, type Test, type Where } from "./conditions.js";

const HINT = "; where takes true and false, so compare in an accessor or a condition";

function truthFilter(column: Column, loans: Loans): Filter {
  const { numbers, isAccessor } = column;
  const { scratch } = loans;
  // An accessor's result counts as it would in Array's filter. A column of the text "false" must not pass for true.
  const truthOf = (item: unknown, position: number): number => {
    column.refusePromise(item, position);
    const number = isAccessor ? +!!item : toNumber(item);
    if (number === undefined) throw notANumber(item, "float64", column.locate(position), HINT);
    return number;
  };
  return (rows) => {
    const { values } = scratch.block;
    // A boolean takes no branch here.
    const convert: Convert = (item, place) =>
      typeof item === "object" || typeof item === "string" ? truthOf(item, rows.start + place) : +!!item;
    if (numbers) numbers.read(values, rows.start, rows.length);
    else readItems(column.source, "flags", rows, values, convert);
    keepRange(scratch, rows, 0, 0, true);
  };
}

/** Throws unless an item that is present can be compared with a condition's operands. */
type CheckItem = (item: unknown, position: number) => void;

function itemCheck({ column: { field } }: Test, operand: Operand | undefined, column: Column): CheckItem {
  return (item, position) => {
    const isText = typeof item === "string";
    const isKey = isText || typeof item === "bigint" || toNumber(item) !== undefined;
    if (operand === undefined || (isKey && isText === (typeof operand === "string"))) return;
    const remedy = !isKey
      ? "test it in an accessor"
      : isText
        ? "read the column with parse, or compare it with text"
        : "compare it with a number or a Date: parse reads a column's text, but not a condition's";
    throw new TypeError(
      `${field} compares with ${describe(operand)}, but ${column.locate(position)} is ${describe(item)}; ${remedy}`,
    );
  };
}

// JavaScript compares strings by code unit, and numbers with bigints exactly.
function predicateOf({
  lt,
  lte,
  gt,
  gte,
  in: list,
  not,
}: CheckedCondition): (operand: Operand | null) => boolean {
  const exact = (operand: Operand | null): unknown =>
    Number.isInteger(operand) ? BigInt(operand as number) : operand;
  const listed = list && new Set(list.map(exact));
  const excluded = not && predicateOf(not);
  const isBounded = (lt ?? lte ?? gt ?? gte) !== undefined;
  const isWithin = (item: Operand): boolean =>
    (lt === undefined || item < lt) &&
    (lte === undefined || item <= lte) &&
    (gt === undefined || item > gt) &&
    (gte === undefined || item >= gte);
  return (item) =>
    (!isBounded || (item !== null && isWithin(item))) &&
    (!listed || listed.has(typeof item === "number" ? exact(item) : item)) &&
    !excluded?.(item);
}

// Each entry is tested once, when a selected row first has it.
function codedFilter(coded: Coded, holds: (item: unknown, position: number) => boolean): Filter {
  // By index + 1: whether the entry passes, plus 1.
  const verdicts = new Uint8Array(coded.size + 1);
  return (rows) => {
    const { start, count, places } = rows;
    const indices = coded.indicesAt(start);
    const room = rows.room();
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const place = places[i];
      const at = indices[place] + 1;
      if (verdicts[at] === 0) verdicts[at] = 1 + +holds(coded.entry(at - 1), start + place);
      room[kept] = place;
      kept += verdicts[at] - 1;
    }
    rows.keep(kept);
  };
}

function numberFilter(
  condition: CheckedCondition,
  column: Column,
  check: CheckItem,
  scratch: KeyMemory,
): Filter {
  const { numbers } = column;
  const compare = comparisonOf(condition, numbers?.store ?? DOUBLES, scratch);
  return (rows) => {
    const { values, rest } = scratch.block;
    let isWide = numbers !== undefined && hasRests(numbers);
    const convert: Convert = (item, place) => {
      const number = toNumber(item);
      if (number !== undefined) return number;
      check(item, rows.start + place);
      if (!isWide) rest.fill(0, 0, rows.length);
      isWide = true;
      let nearest: number;
      [nearest, rest[place]] = splitNumber(item as bigint);
      return nearest;
    };
    if (numbers) readValues(numbers, scratch.workspace, rows.start, rows.length);
    else readItems(column.source, "operands", rows, values, convert);
    compare(rows, isWide);
  };
}

function conditionFilter(test: Test, column: Column, loans: Loans): Filter {
  const condition = test.condition as CheckedCondition;
  const operands = operandsOf(condition);
  const check = itemCheck(test, operands[0], column);
  const { numbers } = column;
  if (holdsArrow(column.stored, ...TEMPORAL) && operands.some((one) => typeof one === "bigint"))
    throw new TypeError(
      `${test.column.field} has a bigint, but Arrow times are compared as milliseconds; pass a Date or a number`,
    );
  const isText = typeof operands[0] === "string";
  const areNumbers = numbers ? !isText : operands.length > 0 && !isText && !column.coded;
  // A double and its rest hold any integer of up to 106 bits.
  const fitsKernels = (one: Operand): boolean => typeof one !== "bigint" || BigInt.asIntN(106, one) === one;
  if (areNumbers && (numbers || operands.every(fitsKernels)))
    return numberFilter(condition, column, check, loans.scratch);
  const meets = predicateOf(condition);
  const holds = (item: unknown, position: number): boolean => {
    if (isText && typeof item === "string") return meets(item);
    if (isMissing(item)) return meets(null);
    check(item, position);
    return meets(toNumber(item) ?? (item as Operand));
  };
  if (column.coded) return codedFilter(column.coded, holds);
  return (rows) => {
    const { start, count, places } = rows;
    const items = numbers ? listFrom(count, (i) => numbers.get(start + places[i])) : column.items(rows);
    const room = rows.room();
    let kept = 0;
    for (let i = 0; i < count; i++) {
      room[kept] = places[i];
      kept += +holds(items[i], start + room[kept]);
    }
    rows.keep(kept);
  };
}

/** The filter for a `where` on a table. Each test reads only the rows that the earlier tests have left. */
export function filterOf(table: Table, where: Where, loans: Loans): Filter | undefined {
  if (where.length === 0) return undefined;
  const filters = where.map((test) => {
    const column = table.column(test.column);
    return test.condition ? conditionFilter(test, column, loans) : truthFilter(column, loans);
  });
  return (rows) => {
    for (let i = 0; i < filters.length && rows.count > 0; i++) filters[i](rows);
  };
}
