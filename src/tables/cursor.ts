/** A field of a cursor's row: a typed array to index, or else a function that reads an element. */
export type CursorField = Float64Array | Int32Array | ((index: number) => unknown);

/** One object that stands for each row of a columnar table in turn. The object's getters read the columns. */
export interface Cursor {
  /** Moves to a row, and returns the object. */
  rowAt(index: number): object;
  /** Hands the cursor back for reuse. The cursor then holds no data. */
  giveBack(): void;
}

/** Finds a column that the table does not list, as a proxy need not. */
type Unlisted = (name: string) => CursorField | undefined;

interface Reusable extends Pick<Cursor, "rowAt"> {
  attach(fields?: readonly CursorField[], unlisted?: Unlisted): void;
}

const arrayClassOf = (field: CursorField): string =>
  typeof field === "function" ? "" : field.constructor.name;

function makeCursor(names: readonly string[], kinds: readonly string[]): Reusable {
  let position = 0;
  let find: Unlisted | undefined;
  const get = (_: object, name: string | symbol): unknown => {
    if (typeof name !== "string" || name in Object.prototype) return Reflect.get({}, name, row);
    const field = find?.(name);
    return typeof field === "function" ? field(position) : field?.[position];
  };
  // With a prototype of its own, V8 keeps the object's getters quick.
  const row: object = Object.create(Object.create(new Proxy({}, { get })));
  const setters = names.map((name, i) => {
    let field: CursorField | undefined;
    // Each kind has a getter of its own, so that numbers reach an inlined accessor unboxed.
    const get =
      kinds[i] === "Float64Array"
        ? () => (field as Float64Array)[position]
        : kinds[i] === "Int32Array"
          ? () => (field as Int32Array)[position]
          : () => (field as (index: number) => unknown)(position);
    Object.defineProperty(row, name, { get, enumerable: true });
    return (next: CursorField | undefined) => {
      field = next;
    };
  });
  return {
    rowAt(index) {
      position = index;
      return row;
    },
    attach(fields, unlisted) {
      find = unlisted;
      for (const [i, set] of setters.entries()) set(fields?.[i]);
    },
  };
}

// V8 optimizes an accessor for the row objects that it has met, so tables with the same columns get the same cursor.
const MOST_KEPT = 16;
const idle = new Map<string, Reusable>();

export function borrowCursor(
  names: readonly string[],
  fields: readonly CursorField[],
  unlisted: Unlisted,
): Cursor {
  const kinds = fields.map(arrayClassOf);
  const key = JSON.stringify([names, kinds]);
  const cursor = idle.get(key) ?? makeCursor(names, kinds);
  idle.delete(key);
  cursor.attach(fields, unlisted);
  const giveBack = (): void => {
    cursor.attach();
    if (idle.size >= MOST_KEPT) idle.clear();
    idle.set(key, cursor);
  };
  return { rowAt: cursor.rowAt, giveBack };
}
