import { takerOf } from "../input/arrow/bytes.js";
import { isArrowColumn } from "../input/arrow/column.js";
import { isOfFamily, SCALED } from "../input/arrow/type.js";
import { typeOfArray } from "../input/dtypes.js";
import { isObject, isRecord, refusal } from "../input/rules.js";
import { takeRows } from "./take.js";

/** A table of apache-arrow or of flechette. */
interface ArrowTable {
  readonly schema: { readonly fields: readonly { readonly name: string }[] };
  getChild(name: never): unknown;
}

interface ArqueroTable {
  columnNames(): string[];
  column(name: string): unknown;
  array(name: string): unknown;
  isFiltered(): boolean;
  isOrdered(): boolean;
  indices?(): ArrayLike<number>;
}

type FieldOf<Row> = Row extends unknown ? keyof Row : never;
type ValueOf<Row, Name> = Row extends unknown ? (Name extends keyof Row ? Row[Name] : undefined) : never;

// ORMs give rows whose fields are getters of their class.
function addGetters(prototype: object | null, names: Set<string>): void {
  for (let owner = prototype; owner && Object.getPrototypeOf(owner); owner = Object.getPrototypeOf(owner)) {
    for (const [name, { get }] of Object.entries(Object.getOwnPropertyDescriptors(owner)))
      if (get) names.add(name);
  }
}

export function notARow(rows: readonly unknown[], index: number): Error {
  return refusal(`table[${index}]`, rows[index], "an object with a field for each column");
}

export function fieldsOf(rows: readonly unknown[]): string[] {
  const names = new Set<string>();
  // A row nearly always has the same fields as the previous row, and comparing is quicker than looking the fields up.
  const latest: string[] = [];
  const classes = new Set<unknown>();
  let latestClass: unknown = Object;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (!isObject(row) || Array.isArray(row)) throw notARow(rows, i);
    let place = 0;
    for (const name in row) {
      if (name !== latest[place]) names.add(name);
      latest[place++] = name;
    }
    if (row.constructor === latestClass) continue;
    latestClass = row.constructor;
    const prototype = Object.getPrototypeOf(row);
    if (!classes.has(prototype) && isRecord(row)) addGetters(prototype, names);
    classes.add(prototype);
  }
  return [...names];
}

function extract(rows: readonly Record<string, unknown>[], name: string): unknown[] {
  if (name in Object.prototype) return rows.map((row) => (Object.hasOwn(row, name) ? row[name] : undefined));
  // V8 remembers what the arrays from each allocation site came to hold. Only a site with nothing but numbers keeps
  // numbers unboxed.
  const isNumeric = typeof rows[0][name] === "number";
  const column: unknown[] = isNumeric ? new Array<number>(rows.length) : new Array<unknown>(rows.length);
  if (isNumeric) for (let i = 0; i < rows.length; i++) column[i] = rows[i][name];
  else for (let i = 0; i < rows.length; i++) column[i] = rows[i][name];
  return column;
}

function lazily(names: readonly string[], read: (name: string) => unknown): object {
  const columns = {};
  for (const name of names) {
    if (Object.hasOwn(columns, name)) continue;
    const set = (value: unknown): unknown => {
      Reflect.defineProperty(columns, name, { value, writable: true });
      return value;
    };
    Object.defineProperty(columns, name, {
      get() {
        if (names.indexOf(name) === names.lastIndexOf(name)) return set(read(name));
        throw new RangeError(`table has two columns named "${name}"; rename one`);
      },
      set,
      enumerable: true,
      configurable: true,
    });
  }
  return columns;
}

// Arquero's arrays lose the unit, the scale or the meaning of these types, so the Arrow buffers are attached to the
// array.
function selectedColumn(table: ArqueroTable, name: string): unknown {
  const items = table.array(name) as unknown[];
  const whole = table.column(name);
  if (!isArrowColumn(whole) || !isOfFamily(whole.type, ...SCALED) || whole.type.dictionary || !table.indices)
    return items;
  const { type, data, get } = takerOf(whole, name)(table.indices());
  // Items that the user has changed or sorted no longer match the buffers, and are a plain array again.
  const original = items.slice();
  const isIntact = (): boolean =>
    items.length === original.length && original.every((item, i) => Object.is(item, items[i]));
  return Object.defineProperties(items, {
    type: { value: type },
    data: { get: () => (isIntact() ? data : undefined) },
    get: { value: get },
  });
}

// An empty list of rows has no fields, but code that names a field should still get an empty column.
function noColumns(): object {
  const isField = (name: string | symbol): boolean =>
    typeof name === "string" && name !== "then" && name !== "toJSON";
  return new Proxy({}, { get: (own, name) => Reflect.get(own, name) ?? (isField(name) ? [] : undefined) });
}

/** Whether a value is an Arrow or Arquero table, as opposed to a record of columns. */
export function isTable(table: unknown): boolean {
  return isObject(table) && (typeof table.getChild === "function" || typeof table.columnNames === "function");
}

const isArquero = (table: unknown): table is ArqueroTable =>
  isObject(table) && typeof table.columnNames === "function" && typeof table.isFiltered === "function";

const isArrowTable = (table: unknown): table is ArrowTable =>
  isObject(table) && typeof table.getChild === "function" && isObject(table.schema);

const arrowColumns = (table: ArrowTable): object =>
  lazily(
    table.schema.fields.map(({ name }) => name),
    (name) => table.getChild(name as never),
  );

const notATable = (table: unknown): Error =>
  refusal("table", table, "an array of objects, an Arrow table or an Arquero table");

// An Arquero table's own columns hold every row, in the original order. `select` gives the rows that the table shows.
function arqueroColumns(table: ArqueroTable, select: typeof selectedColumn): object {
  const isWhole = !table.isFiltered() && !table.isOrdered();
  return lazily(table.columnNames(), (name) => (isWhole ? table.column(name) : select(table, name)));
}

/** As `columnsOf`, for an Arrow or Arquero table. A column keeps its type, where Arquero's arrays would not. */
export function typedColumnsOf(table: object): object {
  if (isArrowTable(table)) return arrowColumns(table);
  if (!isArquero(table)) throw notATable(table);
  return arqueroColumns(table, (_, name) => {
    const whole = table.column(name);
    const isTyped = typeOfArray(whole) || isArrowColumn(whole);
    return isTyped && table.indices ? takeRows(whole, table.indices(), name) : table.array(name);
  });
}

/**
 * The columns of some rows, by name: every field that any row has. Each column is extracted when first read.
 *
 * @example
 * columnsOf([{ city: "Oslo", rain: 5 }, { city: "Lima", rain: 1 }]).rain; // [5, 1]
 */
export function columnsOf<Row extends object>(
  table: readonly Row[],
): { [Name in FieldOf<Row>]: ValueOf<Row, Name>[] };
/**
 * The columns of an Arrow table, as they are.
 *
 * @example
 * const { origin, delay } = columnsOf(tableFromIPC(bytes));
 */
export function columnsOf<Table extends ArrowTable>(
  table: Table,
): Record<string, NonNullable<ReturnType<Table["getChild"]>>>;
/**
 * The columns of an Arquero table, after its filter and in its order.
 *
 * @example
 * const { origin, delay } = columnsOf(aq.from(flights));
 */
export function columnsOf<Table extends ArqueroTable>(
  table: Table,
): Record<string, ReturnType<Table["array"]>>;
export function columnsOf(table: unknown): object {
  if (Array.isArray(table)) {
    const rows = table.slice();
    return rows.length > 0 ? lazily(fieldsOf(rows), (name) => extract(rows, name)) : noColumns();
  }
  if (isArrowTable(table)) return arrowColumns(table);
  if (isArquero(table)) return arqueroColumns(table, selectedColumn);
  if (isObject(table) && typeof table.getRowObjectsJS === "function")
    throw new TypeError("table is a result reader of DuckDB; pass reader.getRowObjectsJS()");
  throw notATable(table);
}
