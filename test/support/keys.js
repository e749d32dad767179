// Keys of every kind made from whole-number ids, and a naive grouping of them by `Map`.
import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import { seeded } from "./random.js";

export const ORDERS = {
  random: (_i, _length, distinct, random) => Math.floor(random() * distinct),
  ascending: (i, length, distinct) => Math.floor((i * distinct) / length),
  descending: (i, length, distinct) => distinct - 1 - Math.floor((i * distinct) / length),
  // Dense at first, so that the range widens both ways after the table has settled.
  widening: (i, length, distinct, random) =>
    Math.floor(i < 0.6 * length ? distinct / 2 + random() * Math.min(9, distinct / 2) : random() * distinct),
};

/** Ids below `distinct`, with `null` for a `missing` share of them. */
export function makeIds({ length, distinct, order = "random", missing = 0, seed = 1 }) {
  const random = seeded(seed);
  return Array.from({ length }, (_, i) =>
    random() < missing ? null : ORDERS[order](i, length, distinct, random),
  );
}

const SPECIAL = [-0, 0, Infinity, -Infinity, 5e-324, -5e-324, 2 ** 31, -(2 ** 31), 0.5];
const ODD = ["", "\0", "\0\0", "é", "\uffff", "😀", "\ue000", "1234567", "12345678", "__proto__"];

/** The key for an id. */
export const KEYS = {
  small: (id) => id - 3,
  gapped: (id) => 3 * id - 2 ** 31,
  sparse: (id) => Math.imul(id, 0x9e3779b1),
  powers: (id) => id * 2 ** 40,
  floats: (id) => SPECIAL[id] ?? (id % 2 ? id : -id) / 7,
  smallBigints: (id) => BigInt(id - 3),
  bigints: (id) => BigInt.asIntN(64, BigInt(id) * 0x9e3779b97f4a7c15n),
  unsigned: (id) => BigInt.asUintN(64, BigInt(id - 2)),
  booleans: (id) => id % 2 === 0,
  dates: (id) => new Date((id - 3) * 864e5),
  ascii: (id) => (id * 7919).toString(36),
  prefixed: (id) => `${"a long common prefix/".repeat(3)}${id % 7}${"x".repeat(id % 19)}${id}`,
  unicode: (id) => ODD[id % ODD.length] + (id < ODD.length ? "" : id),
  surrogates: (id) => String.fromCharCode(0xd800 + (id % 2048)) + (id >> 11),
  mixed: (id) => [id, String(id), new Date(id), BigInt(id) << 70n, id % 2 === 0][id % 5],
};

const inChunks = (list, type) => {
  const cut = Math.floor(list.length / 3);
  const sliced = (part) =>
    arrow.vectorFromArray([...list.slice(0, 3), ...part], type).slice(Math.min(3, list.length));
  return sliced(list.slice(0, cut)).concat(sliced(list.slice(cut)));
};
const viaIpc = (vector) =>
  flechette.tableFromIPC(arrow.tableToIPC(new arrow.Table({ vector }))).getChild("vector");
const dictionary = (type, Index = arrow.Int32) => new arrow.Dictionary(type, new Index());
const backward = (data) => ({
  data: data.reverse(),
  shape: [data.length],
  stride: [-1],
  offset: Math.max(data.length - 1, 0),
});

const INTEGERS = ["small", "gapped", "sparse"];
const NUMBERS = [...INTEGERS, "powers", "floats"];
const TEXT = ["ascii", "prefixed", "unicode"];

/** Each container: the kinds of key that it holds, how it is made, and whether it holds `null`. */
export const CONTAINERS = {
  array: [Object.keys(KEYS), (list) => list, true],
  "strided array": [Object.keys(KEYS), (list) => backward([...list]), true],
  Int32Array: [INTEGERS, (list) => Int32Array.from(list), false],
  Float64Array: [NUMBERS, (list) => Float64Array.from(list, (key) => key ?? NaN), true],
  BigInt64Array: [["smallBigints", "bigints"], (list) => BigInt64Array.from(list), false],
  "strided BigUint64Array": [["unsigned"], (list) => backward(BigUint64Array.from(list)), false],
  "Arrow Int32": [INTEGERS, (list) => inChunks(list, new arrow.Int32()), true],
  "Arrow Int64": [
    INTEGERS,
    (list) =>
      inChunks(
        list.map((key) => (key === null ? key : BigInt(key))),
        new arrow.Int64(),
      ),
    true,
  ],
  "Arrow Timestamp": [INTEGERS, (list) => inChunks(list, new arrow.TimestampMicrosecond()), true],
  "Arrow Float64": [NUMBERS, (list) => inChunks(list, new arrow.Float64()), true],
  "Arrow Bool": [["booleans"], (list) => inChunks(list, new arrow.Bool()), true],
  "Arrow Utf8": [TEXT, (list) => inChunks(list, new arrow.Utf8()), true],
  "Arrow LargeUtf8": [TEXT, (list) => inChunks(list, new arrow.LargeUtf8()), true],
  "Arrow Utf8View": [TEXT, (list) => inChunks(list, new arrow.Utf8View()), true],
  "Arrow dictionary": [TEXT, (list) => arrow.vectorFromArray(list, dictionary(new arrow.Utf8())), true],
  "Arrow dictionaries": [
    TEXT,
    (list) => inChunks(list, dictionary(new arrow.LargeUtf8(), arrow.Uint32)),
    true,
  ],
  "Arrow dictionaries of numbers": [INTEGERS, (list) => inChunks(list, dictionary(new arrow.Int32())), true],
  "flechette Utf8": [
    TEXT,
    (list) => flechette.columnFromArray(list, flechette.utf8(), { maxBatchRows: 5000 }),
    true,
  ],
  "flechette LargeUtf8": [TEXT, (list) => flechette.columnFromArray(list, flechette.largeUtf8()), true],
  "flechette Utf8View": [TEXT, (list) => viaIpc(arrow.vectorFromArray(list, new arrow.Utf8View())), true],
  "flechette dictionary": [
    TEXT,
    (list) => flechette.columnFromArray(list, flechette.dictionary(flechette.utf8()), { maxBatchRows: 5000 }),
    true,
  ],
  "flechette Decimal": [["small"], (list) => flechette.columnFromArray(list, flechette.decimal(20, 2)), true],
};

const KINDS = ["boolean", "number", "object", "string"];
const kindOf = (key) => KINDS.indexOf(typeof key === "bigint" ? "number" : typeof key);
const ascending = (a, b) => kindOf(a) - kindOf(b) || (a < b ? -1 : 1);

export function naiveFactor(list, sort = true) {
  const nameOf = (key) => `${kindOf(key)} ${key.valueOf()}`;
  const seen = new Map(list.filter((key) => key !== null).map((key) => [nameOf(key), key === 0 ? 0 : key]));
  const labels = sort ? [...seen.values()].sort(ascending) : [...seen.values()];
  const codes = new Map(labels.map((key, code) => [nameOf(key), code]));
  return { codes: Int32Array.from(list, (key) => (key === null ? -1 : codes.get(nameOf(key)))), labels };
}

/** Each element's group among the combinations that occur, and each key's label for each group. */
export function naiveCombinations(lists) {
  const factors = lists.map((list) => naiveFactor(list));
  const rows = lists[0].map((_, i) => factors.map(({ codes }) => codes[i]));
  const { codes, labels } = naiveFactor(
    rows.map((row) => (row.includes(-1) ? null : row.map((code) => 1e8 + code).join())),
  );
  const parts = labels.map((label) => label.split(","));
  return { codes, labels: factors.map((factor, k) => parts.map((part) => factor.labels[part[k] - 1e8])) };
}
