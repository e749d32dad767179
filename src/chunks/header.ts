import { MAX_CELLS, MAX_DIMENSIONS, MAX_ELEMENTS } from "../input/limits.js";
import { boolean, isRecord, listOf, oneOf, type Rule, refusal, text, wholeNumber } from "../input/rules.js";
import { damaged } from "./bytes.js";
import type { Extent } from "./extent.js";

/** The header of stored states. */
export interface Header {
  /** The functions, and the states that they keep. Bytes merge only where both agree. */
  readonly funcs: readonly string[];
  readonly states: readonly string[];
  /** `null` before the first chunk. */
  readonly extent: Extent | null;
  readonly sizes: readonly number[];
  /** The names in a record of keys. */
  readonly names?: readonly string[] | undefined;
  /** A keyed accumulator's keys, one per group; for a record, those of each name in turn. */
  readonly keys?: readonly string[] | undefined;
  /** For each of those that is rounded: it, "=" and every digit. */
  readonly roundedKeys?: readonly string[] | undefined;
}

function fields(rules: Record<string, Rule>): Rule {
  return (value, name) => {
    if (!isRecord(value)) throw refusal(name, value, "an object");
    for (const [key, rule] of Object.entries(rules)) rule(value[key], `${name}.${key}`);
  };
}

function shape(longest: number): Rule {
  return (value, name) => {
    listOf(wholeNumber(0, longest))(value, name);
    wholeNumber(0, MAX_DIMENSIONS)((value as unknown[]).length, `${name}.length`);
  };
}

/** Checks a header that passed its checksum but may come from any writer. */
export function checkHeader(given: unknown): Header {
  const type = oneOf(["float64", "float32", "bigint64", "biguint64"]);
  const kept = shape(MAX_ELEMENTS);
  const extent = fields({
    type,
    before: kept,
    after: kept,
    flat: boolean,
    rows: wholeNumber(0),
    end: wholeNumber(0),
    anchored: boolean,
  });
  try {
    fields({ funcs: listOf(text), states: listOf(text), sizes: shape(MAX_CELLS) })(given, "header");
    const header = given as Header;
    if (header.extent !== null) {
      extent(header.extent, "header.extent");
      if (header.extent.blank !== undefined)
        oneOf(["float64"])(
          header.extent.blank === true && header.extent.type,
          "the type of a blank header.extent",
        );
      wholeNumber(1)(header.sizes.length, "header.sizes.length");
    }
    for (const name of ["names", "keys", "roundedKeys"] as const)
      if (header[name] !== undefined) listOf(text)(header[name], `header.${name}`);
    if (header.names)
      wholeNumber(1, header.keys ? MAX_DIMENSIONS : 0)(header.names.length, "header.names.length");
    return header;
  } catch (error) {
    throw damaged(`have a faulty header (${(error as Error).message})`);
  }
}
