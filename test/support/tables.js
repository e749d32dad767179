// One table in every container, and what a query means, written the slow and obvious way.
import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import * as aq from "arquero";
import { reference } from "./reference.js";

const mapColumns = (columns, convert) =>
  Object.fromEntries(Object.entries(columns).map(([name, list]) => [name, convert(list, name)]));
const lengthOf = (columns) => Object.values(columns)[0].length;
// A column that holds no value still has the kind that its name stands for.
const kindOf = (list, name) =>
  ({ at: "object", big: "bigint" })[name] ?? typeof list.find((item) => item !== null);

export const rowsOf = (columns) =>
  Array.from({ length: lengthOf(columns) }, (_, i) => mapColumns(columns, (list) => list[i]));

function typed(list) {
  if (kindOf(list) === "bigint" && !list.includes(null)) return BigInt64Array.from(list);
  if (kindOf(list) !== "number") return list;
  return list.every(Number.isInteger) ? Int32Array.from(list) : Float64Array.from(list, (x) => x ?? NaN);
}

function inArrow(columns) {
  const typeOf = (list, name) =>
    ({
      string: new arrow.Utf8(),
      boolean: new arrow.Bool(),
      object: new arrow.TimestampMillisecond(),
      bigint: new arrow.Int64(),
    })[kindOf(list, name)] ?? new arrow.Float64();
  const cut = Math.floor(lengthOf(columns) / 3);
  const part = (from, to) =>
    new arrow.Table(
      mapColumns(columns, (list, name) => arrow.vectorFromArray(list.slice(from, to), typeOf(list, name))),
    );
  return cut > 0 ? part(0, cut).concat(part(cut)) : part(0);
}

function inFlechette(columns) {
  const typeOf = (list, name) =>
    ({
      string: flechette.dictionary(flechette.utf8()),
      boolean: flechette.bool(),
      object: flechette.timestamp(),
      bigint: flechette.int64(),
    })[kindOf(list, name)] ?? flechette.float64();
  return flechette.tableFromColumns(
    mapColumns(columns, (list, name) =>
      flechette.columnFromArray(list, typeOf(list, name), { maxBatchRows: 5000 }),
    ),
  );
}

/** Each kind of table, from a record of plain arrays with `null` for what is missing. */
export const TABLES = {
  rows: rowsOf,
  "plain columns": (columns) => columns,
  "typed columns": (columns) => mapColumns(columns, typed),
  "apache-arrow": inArrow,
  flechette: inFlechette,
  Arquero: (columns) => aq.table(columns),
  "filtered Arquero": (columns) =>
    aq
      .table({
        ...mapColumns(columns, (list) => [...list, null]),
        kept: [...Array(lengthOf(columns)).fill(1), 0],
      })
      .filter((row) => row.kept),
};

const read = (column, row, i) => (typeof column === "function" ? column(row, i) : row[column]);

function compareKeys(a, b) {
  for (const [i, key] of a.entries())
    if (key !== b[i]) return key === null ? 1 : b[i] === null || key < b[i] ? -1 : 1;
  return 0;
}

/** The rows that `summarize` should give. `by` is a record of columns. */
export function naiveSummary(rows, { by, where, results, sort = true, dropMissing = true }) {
  const tuples = rows.map((row, i) => {
    if (where !== undefined && !read(where, row, i)) return undefined;
    const keys = Object.values(by).map((column) => read(column, row, i) ?? null);
    return dropMissing && keys.includes(null) ? undefined : keys;
  });
  const seen = new Map(tuples.filter(Boolean).map((keys) => [JSON.stringify(keys), keys]));
  const groups = Object.keys(by).length === 0 ? [[]] : [...seen.values()];
  if (sort) groups.sort(compareKeys);
  const codes = new Map(groups.map((keys, code) => [JSON.stringify(keys), code]));
  const labels = [tuples.map((keys) => (keys ? codes.get(JSON.stringify(keys)) : -1))];
  const numbersOf = (column) => column && rows.map((row, i) => Number(read(column, row, i) ?? NaN));
  const summary = groups.map((keys) => Object.fromEntries(Object.keys(by).map((name, k) => [name, keys[k]])));
  for (const [name, result] of Object.entries(results)) {
    const [column, { weights, other, where: own, ...options }] =
      result === "len" ? [() => 1, { func: "len" }] : result;
    const plain = {
      labels,
      values: numbersOf(column),
      weights: numbersOf(weights),
      other: numbersOf(other),
      where: numbersOf(own),
    };
    const { shape, data } = reference(
      { ...plain, shape: [rows.length], axes: [0], Input: Array },
      { ...options, size: groups.length },
    );
    for (const [group, row] of summary.entries())
      row[name] =
        shape.length === 1
          ? data[group]
          : Array.from({ length: shape[0] }, (_, layer) => data[layer * groups.length + group]);
  }
  return summary;
}
