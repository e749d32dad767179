import { TEXT_REMEDY } from "../describe.js";
import { typeOfArray } from "../dtypes.js";
import { isRounded } from "../numbers.js";
import type { Store } from "../store.js";
import { denseView, type Origin } from "../view.js";
import { type ArrowColumn, isNumericArrow, isTextArrow } from "./column.js";
import { checkedIndices, dictionaryOf, getterOf } from "./dictionary.js";
import { type Reader, readerOf } from "./reader.js";
import { arrowTypeName, bitsOf, elementType, familyOf } from "./type.js";

function notNumbers(column: ArrowColumn, { name, hint }: Origin): TypeError {
  const remedy = isTextArrow(column) ? TEXT_REMEDY : "";
  return new TypeError(
    `${name} has Arrow type ${arrowTypeName(column.type)}, which cannot be read as numbers${hint}${remedy}`,
  );
}

/** A store for a column of strings as values. A null is `undefined`. */
export function textStore(column: ArrowColumn, origin: Origin): Store {
  const get = getterOf(column, origin.name, origin.positionOf);
  return {
    type: "float64",
    text: column,
    read: () => 0,
    get: (index) => get(index) ?? undefined,
    refusal: () => notNumbers(column, origin),
  };
}

type Elements = Pick<Reader, "read" | "get">;

// Reads each index as its entry. A dictionary that is no longer than the column is decoded once, whole.
function decoded(column: ArrowColumn, origin: Origin): [Reader, Elements] {
  const dictionary = dictionaryOf(column, origin.name);
  const { entries, indices } = dictionary;
  const indexAt = checkedIndices(dictionary, origin);
  const store = arrowStore(entries, origin, true);
  let table: Float64Array[] | undefined;
  const read: Elements["read"] = (target, at, start, count, rest) => {
    if (!table && entries.length <= column.length) {
      table = [new Float64Array(entries.length), new Float64Array(entries.length)];
      store.read(table[0], 0, 0, entries.length, table[1]);
    }
    indices.read(target, at, start, count);
    for (let i = at, { length } = entries; i < at + count; i++) {
      const index = target[i];
      // A null's index may be anything.
      if (!(index >= 0 && index < length)) target[i] = indexAt(start + i - at) ?? NaN;
      else if (!table) store.read(target, i, index, 1, rest);
      else {
        target[i] = table[0][index | 0];
        if (rest) rest[i] = table[1][index | 0];
      }
    }
  };
  const get: Elements["get"] = (position, asDigits) => {
    const index = indexAt(position);
    if (index === null) return null;
    return asDigits ? store.digitsAt?.(index) : store.get(index);
  };
  return [indices, { read, get }];
}

/**
 * A store over the chunks of an Arrow column. Nulls read as NaN. If `exact`, `read` also gives each element's rest.
 * Otherwise an integer past 2^53 is refused, unless it is one of the `missing` values, or its position fails `counts`.
 */
export function arrowStore(
  column: ArrowColumn,
  origin: Origin,
  exact = false,
  missing: readonly (number | bigint)[] = [],
  counts?: (position: number) => boolean,
): Store {
  const type = elementType(column.type);
  const family = familyOf(type);
  if (!isNumericArrow(column)) throw notNumbers(column, origin);
  const [reader, entries] = column.type.dictionary
    ? decoded(column, origin)
    : [readerOf(column, origin.name)];
  const elements = entries ?? reader;
  const isWide = family !== "float" && family !== "null" && bitsOf(type) >= 64;
  const rounds = exact && isWide;
  const mayLoseDigits = !exact && isWide && family === "integer";

  const read: Store["read"] = (target, at, start, count, asked) => {
    const rest = rounds ? asked?.fill(0, at, at + count) : undefined;
    elements.read(target, at, start, count, rest);
    reader.fillNulls(target, start, count, at);
    if (rest) reader.fillNulls(rest, start, count, at, 0);
    if (!mayLoseDigits) return count;
    for (let i = 0; i < count; i++) {
      if (!(Math.abs(target[at + i]) >= 2 ** 53)) continue;
      const integer = elements.get(start + i) as bigint;
      if (counts?.(start + i) === false || missing.some((one) => one <= integer && one >= integer))
        target[at + i] = NaN;
      else if (integer > 2n ** 53n || integer < -(2n ** 53n)) return i;
    }
    return count;
  };
  const refusal = (index: number, where: string): Error =>
    new RangeError(
      `${where} is ${elements.get(index)}, past 2^53, where float64 loses digits; pass a plain array of its bigints, with null for each null`,
    );
  const bits: Store["bits"] = {
    signed: reader.signed,
    read: (words, start, count) => reader.readBits(words, start, count),
    blank: reader.hasNulls ? (target, start, count) => reader.fillNulls(target, start, count) : undefined,
  };
  const isScaled = isWide && family !== "integer";
  return {
    type: family === "float" && type.precision === 1 ? "float32" : "float64",
    isHalf: family === "float" && type.precision === 0,
    int32Safe: !entries && !reader.hasNulls && reader.int32Safe,
    rounds,
    digitsAt: isScaled ? (index) => elements.get(index, true) as bigint : undefined,
    losesDigits: isScaled
      ? () => isRounded(denseView(arrowStore(column, origin, true), [column.length], origin))
      : undefined,
    bits: mayLoseDigits && missing.length === 0 && !entries && reader.hasBits ? bits : undefined,
    arrays: () => reader.chunks.list.map(({ values }) => values).filter(typeOfArray),
    read,
    get: (index) => elements.get(index),
    refusal: mayLoseDigits ? refusal : undefined,
    without: mayLoseDigits ? (values) => arrowStore(column, origin, false, values, counts) : undefined,
  };
}
