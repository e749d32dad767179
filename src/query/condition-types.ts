import type { FieldOf, UntypedRow, ValueOf } from "./table-types.js";

type Operand = string | number | bigint | boolean | Date;

// A column of numbers may hold epoch milliseconds, or flags as 0 and 1.
type OperandFor<Value> = Value extends string
  ? string
  : Value extends boolean
    ? boolean | number
    : Value extends Date
      ? Date | number
      : Value extends number | bigint
        ? number | bigint | boolean | Date
        : Value extends null | undefined
          ? never
          : Operand;

export interface Operators<Value = Operand> {
  /** Less than. A missing value is within no bound. */
  readonly lt?: Value | undefined;
  /** At most. */
  readonly lte?: Value | undefined;
  /** Greater than. */
  readonly gt?: Value | undefined;
  /** At least. */
  readonly gte?: Value | undefined;
  /** Equal to one of these, where `null` is a missing value. */
  readonly in?:
    | (ArrayLike<Value | null | undefined> & object)
    | ReadonlySet<Value | null | undefined>
    | undefined;
  /** Does not meet this condition. */
  readonly not?: Condition<Value>;
}

/**
 * What a column must be: equal to a value, missing (`null`), as all of some operators say, or anything (`undefined`).
 *
 * @example
 * const onTime: Condition<number> = { gte: 0, lt: 15 };
 */
export type Condition<Value = Operand> = Value | Operators<Value> | null | undefined;

/**
 * Conditions by column name, for a query's `where`. All must hold.
 *
 * @example
 * const wet: Conditions<{ city: string; mm: number }> = { city: { in: ["Oslo", "Lima"] }, mm: { gt: 0 } };
 */
export type Conditions<Row = UntypedRow, Name = FieldOf<Row> & string> = {
  readonly [N in Name & string]?: Condition<OperandFor<ValueOf<Row, N>>>;
};
