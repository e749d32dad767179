import { describe, lookUp, suggest } from "../input/describe.js";
import { isList, toNumber } from "../input/plain.js";
import { isPlainRecord, refusal } from "../input/rules.js";
import type { ColumnRef } from "../tables/table.js";

/** What a column is compared with. A time is its epoch milliseconds, and a boolean is 0 or 1. */
export type Operand = number | bigint | string;

/** A checked condition. All of its parts must hold, and it has at least one. It is also a condition as users write one. */
export interface CheckedCondition {
  lt?: Operand;
  lte?: Operand;
  gt?: Operand;
  gte?: Operand;
  in?: (Operand | null)[];
  not?: CheckedCondition;
}

/** One part of a `where`. Without a condition, the column itself must be true. */
export interface Test {
  readonly column: ColumnRef;
  readonly condition?: CheckedCondition | undefined;
}

/** The tests that a row must pass. */
export type Where = readonly Test[];

export const BOUND_NAMES = ["lt", "lte", "gt", "gte"] as const;
const OPERATORS = [...BOUND_NAMES, "in", "not"];
const DEEPEST = 32;

// What MongoDB, Prisma, Sequelize and people call the operators, for suggestions in errors.
const OPERATORS_ELSEWHERE = {
  "ge >= min from": "gte",
  "le <= max": "lte",
  "> after": "gt",
  "< before to": "lt",
  "ne neq != !==": "not",
  "isin oneof anyof": "in",
  "nin notin": "write { not: { in: list } }",
  "eq equals is = == ===": "write the value itself in place of the object",
  "between range": "write { gte: low, lte: high }",
  "or and like contains startswith regex": "use an accessor for that",
};

function readOperand(given: unknown, field: string, remedy: string): Operand {
  if (typeof given === "string" || typeof given === "bigint") return given;
  const number = given === null ? undefined : toNumber(given);
  if (number === undefined) throw refusal(field, given, `a string, number, bigint, boolean or Date${remedy}`);
  if (!Number.isNaN(number)) return number + 0;
  throw new RangeError(
    `${field} is ${typeof given === "number" ? "NaN" : "an invalid Date"}, which nothing compares with; pass null for a missing value, or undefined to leave the condition out`,
  );
}

function readList(given: unknown, field: string): (Operand | null)[] {
  if (!isList(given) && Object.prototype.toString.call(given) !== "[object Set]")
    throw refusal(field, given, "a list or a Set");
  const list = Array.from(given as Iterable<unknown>, (item, i) =>
    item === null || item === undefined ? null : readOperand(item, `${field}[${i}]`, ", or null"),
  );
  return [...new Set(list)];
}

// Sequelize's operators are symbols, which would pass for no condition at all.
function namesIn(given: object, field: string): string[] {
  for (const symbol of Object.getOwnPropertySymbols(given))
    if (Object.prototype.propertyIsEnumerable.call(given, symbol))
      throw new TypeError(`${field} has the symbol ${symbol.description} as a key; write its name as text`);
  return Object.keys(given);
}

// `undefined` for a condition that is not set.
function readCondition(given: unknown, field: string, depth: number): CheckedCondition | undefined {
  if (given === undefined) return undefined;
  if (given === null) return { in: [null] };
  if (Array.isArray(given) && isPlainRecord(given[0]))
    throw new TypeError(
      `${field} is a list of conditions; all of a record's must hold, and "or" needs an accessor`,
    );
  if (isList(given) || given instanceof Set)
    throw new TypeError(
      `${field} is a list; write { in: list } for any of its values, or { gte, lte } for a range`,
    );
  if (!isPlainRecord(given))
    return {
      in: [
        readOperand(
          given,
          field,
          ", null, or operators such as { gte: 0 }; for anything else, make where an accessor",
        ),
      ],
    };
  if (depth === DEEPEST) throw new RangeError(`${field} is nested more than ${DEEPEST} deep`);
  const unknown = namesIn(given, field).find((name) => !OPERATORS.includes(name));
  if (unknown !== undefined) {
    const elsewhere = (typed: string): string | undefined => lookUp(OPERATORS_ELSEWHERE, typed);
    const hint = suggest(
      unknown.replace(/^\$/, ""),
      OPERATORS,
      elsewhere,
      `the operators are ${OPERATORS.join(", ")}`,
    );
    throw new TypeError(`${field} has no operator ${describe(unknown)}; ${hint}`);
  }
  const condition: CheckedCondition = {};
  for (const name of BOUND_NAMES)
    if (given[name] !== undefined)
      condition[name] = readOperand(given[name], `${field}.${name}`, ", or undefined for no bound");
  if (given.in !== undefined) condition.in = readList(given.in, `${field}.in`);
  const not = readCondition(given.not, `${field}.not`, depth + 1);
  if (not) condition.not = not;
  return Object.keys(condition).length > 0 ? condition : undefined;
}

/** All that a condition compares with. */
export function operandsOf(condition: CheckedCondition): Operand[] {
  const own = [...BOUND_NAMES.map((name) => condition[name]), ...(condition.in ?? [])];
  return own
    .filter((one) => one !== undefined && one !== null)
    .concat(condition.not ? operandsOf(condition.not) : []);
}

/** Checks a record of conditions by column name, and leaves out those that are not set. */
export function readConditions(given: Record<string, unknown>, name: string): Where {
  return namesIn(given, name).flatMap((of) => {
    const field = `${name}.${of}`;
    const condition = readCondition(given[of], field, 0);
    if (!condition) return [];
    const operands = operandsOf(condition);
    const text = operands.find((one) => typeof one === "string");
    const number = operands.find((one) => typeof one !== "string");
    if (text === undefined || number === undefined) return { column: { of, field }, condition };
    throw new TypeError(
      `${field} has both the text ${describe(text)} and ${describe(number)}; give all as numbers or Dates, with parse if the column is text, or use an accessor`,
    );
  });
}

const spellOperand = (operand: Operand | null): string =>
  typeof operand === "string"
    ? JSON.stringify(operand)
    : `${Number.isInteger(operand) ? BigInt(operand as number) : operand}`;

/** A condition as text. Equal conditions have the same text, in whatever order they were written. */
export function spellCondition(condition: CheckedCondition): string {
  const parts = BOUND_NAMES.filter((name) => name in condition).map(
    (name) => `${name}: ${spellOperand(condition[name] as Operand)}`,
  );
  if (condition.in) parts.push(`in: [${[...new Set(condition.in.map(spellOperand))].sort().join(", ")}]`);
  if (condition.not) parts.push(`not: ${spellCondition(condition.not)}`);
  return `{ ${parts.join(", ")} }`;
}
