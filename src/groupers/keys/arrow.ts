import { arrowBytes, take } from "../../input/arrow/bytes.js";
import {
  type ArrowColumn,
  arrowTypeName,
  bitsOf,
  elementType,
  isNumericArrow,
  isTextArrow,
} from "../../input/arrow/column.js";
import { exactText } from "../../input/arrow/exact.js";
import { arrowIntegers, columnOfIntegers, splitDictionary } from "../../input/arrow/integers.js";
import type { BigIntArray, NumberArray } from "../../input/dtypes.js";
import { toView } from "../../input/read.js";
import { fromLatin1 } from "../../input/text.js";
import type { Key } from "../../types/inputs.js";
import { type Encoding, finalCodes, listFrom, type Numbered, through, type Wanted } from "./codes.js";
import { encodeMixed, sharedLabel } from "./key-table.js";
import { encodeItems } from "./plain.js";
import { type NumberedText, numberText } from "./text.js";
import { encodeTyped, numberAll } from "./typed.js";

// Labels are slices of strings of about this length.
const DECODED_AT_ONCE = 8192;

function encodeList(list: readonly Key[], wanted: Wanted): Encoding {
  const view = { length: list.length, get: (index: number): Key => list[index] };
  return encodeItems(view, list, wanted) ?? encodeMixed(toView(list, "keys"), wanted.sort);
}

function decodeAscii({ bytes, offsets, count }: NumberedText): string[] {
  let [text, from] = ["", 0];
  return listFrom(count, (index) => {
    if (offsets[index + 1] > from + text.length) {
      from = offsets[index];
      text = fromLatin1(bytes.subarray(from, Math.max(offsets[index + 1], from + DECODED_AT_ONCE)));
    }
    return text.slice(offsets[index] - from, offsets[index + 1] - from);
  });
}

function isAscii(bytes: Uint8Array): boolean {
  for (let i = 0; i < bytes.length; i++) if (bytes[i] > 127) return false;
  return true;
}

function encodeText(column: ArrowColumn, name: string, wanted: Wanted): Encoding | undefined {
  const numbered = numberText(arrowBytes(column, name), wanted);
  if (!numbered) return undefined;
  const { codes, map, count, hasMissing, firsts, byRank } = numbered;
  if (!isAscii(numbered.bytes)) {
    // UTF-8 does not sort as code units do, and faulty bytes may decode alike.
    const strings = listFrom(count, (index) => column.get(firsts[index]) as string);
    return through({ codes, count, hasMissing }, encodeList(strings, wanted), wanted.engine);
  }
  let strings: string[] | undefined;
  const labels = (): string[] => {
    strings ??= decodeAscii(numbered);
    const decoded = strings;
    return listFrom(count, (code) => decoded[byRank ? byRank[code] : code]);
  };
  return { codes, map, count, hasMissing, labels };
}

function encodeDictionary(column: ArrowColumn, name: string, wanted: Wanted): Encoding | undefined {
  const { indices, entries } = splitDictionary(column, name);
  // Different dictionaries may have many more entries in use than there are keys.
  const used = numberAll(indices, { ...wanted, checkCount: undefined });
  const positions = used.distinct as NumberArray;
  for (let i = 0; i < positions.length; i++) {
    if (positions[i] >= 0 && positions[i] < entries.length) continue;
    throw new TypeError(
      `${name} at position ${finalCodes(used).indexOf(i)} has an index outside its Arrow dictionary`,
    );
  }
  const inner = encodeArrow(take(entries, positions, name), name, wanted);
  return inner && through(used, inner, wanted.engine);
}

// Times and decimals are told apart by their stored digits, and labelled by the nearest numbers.
function labelExactly(raw: Numbered, distinct: ArrowColumn, name: string, wanted: Wanted): Encoding {
  const numbers = new Float64Array(raw.count);
  toView(distinct, name).read(numbers, 0, raw.count);
  const exact = exactText(distinct);
  const isWhole = arrowTypeName(distinct.type) === "Decimal" && (distinct.type.scale ?? 0) <= 0;
  if (
    isWhole &&
    numbers.some((number, i) => Math.abs(number) >= 2 ** 53 && BigInt(number) !== BigInt(exact(i)))
  ) {
    const integers = listFrom(raw.count, (i) => BigInt(exact(i)));
    return through(raw, encodeList(integers, wanted), wanted.engine);
  }
  const inner = encodeTyped(toView(numbers, name), wanted);
  const roundedKeys = (): Map<unknown, string> => {
    const rounded = new Map<unknown, string>();
    numbers.forEach((number, i) => {
      const text = exact(i);
      const isOwn = text === `${number}` || text.replace(/^[-0.]*|\./g, "").length <= 15;
      if (!isOwn && !(Number.isInteger(number) && text === `${BigInt(number)}`)) rounded.set(number, text);
    });
    return rounded;
  };
  if (inner.count === raw.count) return { ...through(raw, inner, wanted.engine), roundedKeys };
  const codes = finalCodes(inner);
  const seen = new Int32Array(inner.count).fill(-1);
  let second = 0;
  for (; seen[codes[second]] < 0; second++) seen[codes[second]] = second;
  throw sharedLabel(name, exact(seen[codes[second]]), exact(second));
}

function encodeNumbers(column: ArrowColumn, name: string, wanted: Wanted): Encoding | undefined {
  const typeName = arrowTypeName(column.type);
  const asSeen = { ...wanted, sort: false };
  if (typeName === "Decimal" && bitsOf(column.type) > 64) {
    const raw = numberText(arrowBytes(column, name), asSeen);
    return raw && labelExactly(raw, take(column, raw.firsts, name), name, wanted);
  }
  const integers = arrowIntegers(column, name);
  if (!integers) {
    const encoding = encodeTyped(toView(column, name), wanted);
    return typeName === "Bool" ? { ...encoding, labels: () => encoding.labels().map(Boolean) } : encoding;
  }
  const { distinct, ...raw } = numberAll(integers, wanted);
  if (typeName !== "Int")
    return labelExactly(raw, columnOfIntegers(column.type, distinct as BigIntArray), name, wanted);
  const labels = (): Key[] => {
    const keys = listFrom(raw.count, (code) => distinct[code]);
    return keys.some((key) => key > 2 ** 53 || key < -(2 ** 53)) ? keys : keys.map(Number);
  };
  return { ...raw, labels };
}

/** Encodes a column from its buffers; `undefined` for a type that only its own library can read. */
export function encodeArrow(column: ArrowColumn, name: string, wanted: Wanted): Encoding | undefined {
  const { type } = column;
  if (type.dictionary?.dictionary || !(isTextArrow(column) || isNumericArrow(column))) return undefined;
  if (!type.dictionary) return (isTextArrow(column) ? encodeText : encodeNumbers)(column, name, wanted);
  return /Null|Bool/.test(arrowTypeName(elementType(type)))
    ? encodeNumbers(column, name, wanted)
    : encodeDictionary(column, name, wanted);
}
