import { MAX_CELLS, MAX_DIMENSIONS, MAX_ELEMENTS } from "../../input/limits.js";
import {
  boolean,
  isRecord,
  listOf,
  oneOf,
  type Rule,
  refusal,
  text,
  wholeNumber,
} from "../../input/rules.js";
import type { Extent, RowRange } from "../states/extent.js";
import { damaged } from "./envelope.js";

/** What a header says of one reduction. */
export interface StatesHeader {
  /** The functions, and their states. Bytes merge only where both lists agree. */
  readonly funcs: readonly string[];
  readonly states: readonly string[];
  /** `null` before the first chunk. */
  readonly extent: Extent | null;
  /** If the extent's type is string: the list that the values in the slots index. */
  readonly strings?: readonly string[] | undefined;
  /** This many of the first `strings` stand for numbers. */
  readonly numbers?: number | undefined;
}

/** What a header says of the groups. */
export interface GroupsHeader {
  readonly sizes: readonly number[];
  /** The names in a record of keys. */
  readonly names?: readonly string[] | undefined;
  /** The keys, one per group; for a record, those of each name in turn. */
  readonly keys?: readonly string[] | undefined;
  /** For each rounded label: the label's text, "=" and every digit. In a record, "=" and the key's index follow. */
  readonly roundedKeys?: readonly string[] | undefined;
  /** For each key, the kinds of column that the key has come in. */
  readonly keyKinds?: readonly (readonly string[])[] | undefined;
  /**
   * For each key: the labels in the order that factors or dictionaries gave, and the start of the first chunk that
   * listed each label.
   */
  readonly keyOrders?:
    | readonly {
        readonly keys: readonly string[];
        readonly starts: readonly number[];
        readonly ascends?: true | undefined;
      }[]
    | undefined;
  readonly keepsMissing?: true | undefined;
}

export interface AccumulatorHeader extends StatesHeader, GroupsHeader {}

export interface SummaryHeader extends GroupsHeader, RowRange {
  /** Each field of the query that decides the states, with its text. */
  readonly query: readonly (readonly [field: string, text: string])[];
  readonly results: readonly StatesHeader[];
  /** The query's column names that some chunk has had. */
  readonly present: readonly string[];
  /** The fields of the first rows that lacked one of the query's columns, for the error if no chunk has the column. */
  readonly fields?: readonly string[] | undefined;
}

function fields(rules: Record<string, Rule>): Rule {
  return (value, name) => {
    if (!isRecord(value)) throw refusal(name, value, "an object");
    for (const [key, rule] of Object.entries(rules)) rule(value[key], `${name}.${key}`);
  };
}

function optional(rule: Rule): Rule {
  return (value, name) => (value === undefined ? undefined : rule(value, name));
}

function shape(longest: number): Rule {
  return (value, name) => {
    listOf(wholeNumber(0, longest))(value, name);
    wholeNumber(0, MAX_DIMENSIONS)((value as unknown[]).length, `${name}.length`);
  };
}

// A list of keys may be long, so an element's name is built only for an error.
const texts: Rule = (value, name) => {
  if (!Array.isArray(value) || value.some((item) => typeof item !== "string")) listOf(text)(value, name);
};

const checkStates: Rule = (given, name) => {
  fields({ funcs: texts, states: texts })(given, name);
  const { extent, strings, numbers } = given as StatesHeader;
  if (extent === null) return;
  const kept = shape(MAX_ELEMENTS);
  const flag = optional(boolean);
  fields({
    type: oneOf(
      extent?.blank === undefined ? ["float64", "float32", "bigint64", "biguint64", "string"] : ["float64"],
    ),
    before: kept,
    after: kept,
    flat: boolean,
    rows: wholeNumber(0),
    end: wholeNumber(0),
    anchored: boolean,
    blank: flag,
    nulls: flag,
    ordered: flag,
    dates: flag,
    rounded: flag,
  })(extent, `${name}.extent`);
  if (extent.type === "string") texts(strings, `${name}.strings`);
  optional(wholeNumber(0, strings?.length ?? 0))(numbers, `${name}.numbers`);
};

const checkGroups: Rule = (given, name) => {
  fields({
    sizes: shape(MAX_CELLS),
    names: optional(texts),
    keys: optional(texts),
    roundedKeys: optional(texts),
    keepsMissing: optional(boolean),
    keyKinds: optional(listOf(texts)),
    keyOrders: optional(
      listOf(fields({ keys: texts, starts: listOf(wholeNumber(0)), ascends: optional(boolean) })),
    ),
  })(given, name);
};

// A header that passed its checksum may still come from any writer.
function checked<Header>(given: unknown, isSummary: boolean, check: (header: Header) => void): Header {
  if (isRecord(given) && "query" in given !== isSummary)
    throw new RangeError("a summary and an accumulator cannot merge; make both the same way");
  try {
    checkGroups(given, "header");
    check(given as Header);
    return given as Header;
  } catch (error) {
    throw damaged(`have a faulty header (${(error as Error).message})`);
  }
}

export function checkAccumulatorHeader(given: unknown): AccumulatorHeader {
  return checked(given, false, (header: AccumulatorHeader) => {
    checkStates(header, "header");
    if (header.extent) wholeNumber(1)(header.sizes.length, "header.sizes.length");
    if (header.names)
      wholeNumber(1, header.keys ? MAX_DIMENSIONS : 0)(header.names.length, "header.names.length");
  });
}

export function checkSummaryHeader(given: unknown): SummaryHeader {
  return checked(given, true, (header: SummaryHeader) => {
    fields({
      query: listOf(texts),
      results: listOf(checkStates),
      names: texts,
      keys: texts,
      present: texts,
      fields: optional(texts),
      end: wholeNumber(0),
      anchored: boolean,
    })(header, "header");
    for (const { extent } of header.results)
      wholeNumber(0, 0)(extent ? extent.before.length + extent.after.length : 0, "the number of kept axes");
  });
}
