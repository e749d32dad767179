/** Reads one item from a row. */
export type Read = (row: never, index: number) => unknown;

/** Where a loop puts items, and how the loop converts an item that is no number. */
export interface Sink {
  /** Each name has loops of its own, since V8 optimizes a loop for one kind of `into`. */
  readonly name: string;
  convert(item: unknown, index: number): unknown;
}

/** Writes the item of row `start + i` to `into[i]`, for each `i` from `from` up to `to`. */
export type Fill = (into: unknown[] | Float64Array, start: number, from: number, to: number) => void;

// The loop uses nothing but its arguments, so that its source can be compiled again.
function loop(
  rowAt: (index: number) => unknown,
  read: Read,
  convert: Sink["convert"],
  into: unknown[],
  start: number,
  from: number,
  to: number,
  firstRow: number,
): void {
  // Values that V8 knows to be int32 spare the loop its overflow checks.
  const first = start | 0;
  const end = to | 0;
  for (let i = from | 0; i < end; i++) {
    const index = (first + i) | 0;
    const item = read(rowAt(index) as never, firstRow + index);
    into[i] = typeof item === "number" ? item : convert(item, index);
  }
}

// A JavaScript engine inlines a field or an accessor only into a loop that has met no other field or accessor, and the
// loop is four times slower without inlining. So on long tables each column gets a copy of the loop.
const FEWEST_ROWS = 2048;
const MOST_COPIES = 256;
const copies = new Map<string, [typeof loop, Read | undefined]>();
let [mayCopy, made]: [boolean | undefined, number] = [undefined, 0];

// The serial number keeps the engine's cache from treating two copies as one.
const compile = <T>(source: string): T => new Function(`return ${source} // ${made++}`)();

// A Content Security Policy may forbid compiling, and a build tool may have made the loop use its module's variables.
function canCopy(): boolean {
  try {
    const into: unknown[] = [];
    compile<typeof loop>(`${loop}`)(String, String, Number, into, 7, 0, 1, 0);
    return into[0] === 7;
  } catch {
    return false;
  }
}

function copyFor(column: string | Read, sink: Sink): [typeof loop, Read | undefined] {
  const isField = typeof column === "string";
  const key = `${sink.name} ${isField ? "." : ""}${isField ? column : Function.prototype.toString.call(column)}`;
  let copy = copies.get(key);
  if (!copy) {
    if (copies.size >= MOST_COPIES) copies.clear();
    copy = [
      compile(`${loop}`),
      isField ? compile<Read>(`(row) => row[${JSON.stringify(column)}]`) : undefined,
    ];
    copies.set(key, copy);
  }
  return copy;
}

/**
 * The loop that reads a field or an accessor from the `length` rows that `rowAt` gives. An accessor's index counts from
 * `firstRow`.
 */
export function rowLoop(
  rowAt: (index: number) => unknown,
  length: number,
  column: string | Read,
  sink: Sink,
  firstRow = 0,
): Fill {
  if (length >= FEWEST_ROWS) mayCopy ??= canCopy();
  const [run, field] = length >= FEWEST_ROWS && mayCopy ? copyFor(column, sink) : [loop];
  const read = field ?? (typeof column === "string" ? (row: Record<string, unknown>) => row[column] : column);
  return (into, start, from, to) =>
    run(rowAt, read, sink.convert, into as unknown[], start, from, to, firstRow);
}
