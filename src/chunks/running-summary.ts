import { type ElementType, isElementType, typeOfArray } from "../input/dtypes.js";
import { naming } from "../query/fields.js";
import { droppedIn, noSkips, skipsIn } from "../query/filter.js";
import { readKeyColumns } from "../query/keys.js";
import { openTable } from "../query/open-table.js";
import { presentSummary, type ResultField } from "../query/present.js";
import { type CheckedQuery, columnsOfQuery, type KeyQuery, type ResultQuery } from "../query/read-query.js";
import { ResultInputs } from "../query/values.js";
import { toCoding } from "../run/coded-call.js";
import { fieldsOf } from "../tables/columns-of.js";
import { type ColumnRef, type OnAbsent, type Table, unknownName } from "../tables/table.js";
import { damaged, decodeStates, encodeStates } from "./bytes/envelope.js";
import { checkSummaryHeader, type SummaryHeader } from "./bytes/header.js";
import { checkSameQuery, queryIdentity } from "./bytes/query-identity.js";
import { groupsOfStored, readStoredKeys, storeKeys } from "./bytes/stored-keys.js";
import { SlotReader, storeStates } from "./bytes/stored-states.js";
import { PERIODS } from "./keys/key-kinds.js";
import type { ChunkKey } from "./keys/key-labels.js";
import { RunningKeys } from "./keys/running-keys.js";
import { joinRanges, type RowRange, shiftOf } from "./states/extent.js";
import { checkMergeable } from "./states/mergeable.js";
import { Reduction, resultByMap } from "./states/reduction.js";
import type { Commit } from "./states/running-table.js";

const MERGED = "the summary to merge";
// The kind of a key that came in anything but a typed array. A typed array's kind is its element type.
const UNTYPED = "untyped";

function kindsOf({ given }: ChunkKey, { grouper }: KeyQuery, length: number): string[] | undefined {
  if (grouper) return grouper.resample || grouper.perYear ? [PERIODS] : undefined;
  const type = typeOfArray(given);
  return type || length > 0 ? [type ?? UNTYPED] : undefined;
}

function typeAmong(kinds: ReadonlySet<string>): ElementType | undefined {
  const types = [...kinds].filter(isElementType);
  return types.length === 1 && !kinds.has(UNTYPED) ? types[0] : undefined;
}

/**
 * The reduction for one result of a query. With keys, every group has a row, so only a second input, such as a filter
 * or weights, can leave a group empty.
 */
export function reductionFor({ settings, asked, second }: ResultQuery, { keys }: CheckedQuery): Reduction {
  return new Reduction(settings, asked, keys.length > 0 && second.length === 0);
}

/** One query over any number of tables: running keys, and a reduction for each result. */
export class RunningSummary {
  readonly keys: RunningKeys;
  readonly reductions: readonly Reduction[];
  readonly #columns: readonly ColumnRef[];
  #range: RowRange = { end: 0, anchored: false };
  readonly #present = new Set<unknown>();
  #fields: readonly string[] | undefined;
  #isBusy = false;

  constructor(
    readonly query: CheckedQuery,
    keepsFirsts = false,
  ) {
    const { keys, results, sort, dropMissing, engine } = query;
    const whole = keys.find(({ grouper }) => grouper?.dropIncomplete);
    if (whole)
      throw new TypeError(
        `by.${whole.name} has dropIncomplete, which needs all the times at once; count each season's months in a result, and filter the rows`,
      );
    this.keys = new RunningKeys(keys.length, { sort, dropMissing, engine, keepsOrder: true, keepsFirsts });
    this.reductions = results.map((result) =>
      naming(`results.${result.name}`, () => {
        checkMergeable(result.asked, "a summary", "summarize");
        return reductionFor(result, query);
      }),
    );
    this.#columns = columnsOfQuery(query);
  }

  /** Adds a table, and returns the code of each row. The next chunk of any running keys may overwrite the codes. */
  add(given: unknown, start: number | undefined): Int32Array {
    const absent: unknown[] = [];
    let fields = this.#fields;
    const onAbsent: OnAbsent = ({ of }, rows) => {
      absent.push(of);
      fields ??= fieldsOf(rows);
    };
    const table = openTable(given, this.query, onAbsent, start ?? this.#range.end);
    try {
      const codes = this.#exclusively(() => this.#addTable(table, start));
      for (const { of } of table.length > 0 ? this.#columns : [])
        if (!absent.includes(of)) this.#present.add(of);
      this.#fields = fields;
      return codes;
    } finally {
      table.close();
    }
  }

  merge(other: unknown): void {
    const opened = decodeStates(other);
    const header = checkSummaryHeader(opened.header);
    checkSameQuery(queryIdentity(this.query), header.query);
    const { keys, results, sort, dropMissing } = this.query;
    if (
      header.names?.length !== keys.length ||
      header.results.length !== results.length ||
      !header.keepsMissing !== (dropMissing !== false)
    )
      throw damaged("do not have the keys and results of their query");
    const columns = readStoredKeys(header);
    const slots = new SlotReader(opened.slots);
    const [length] = header.sizes;
    const positions = sort === false ? slots.take(length) : undefined;
    const partials = results.map(({ name }, i) =>
      slots.takePartial(`results.${name} of ${MERGED}`, this.reductions[i], header.results[i], header.sizes),
    );
    slots.checkEnd();
    if (positions?.some((position) => !Number.isSafeInteger(position)))
      throw damaged("have a position that is no whole number");
    this.#exclusively(() => {
      const rows = this.keys.add(columns, { length, start: shiftOf(this.#range, header), positions });
      const groups = groupsOfStored(rows);
      const commits = partials.flatMap((partial, i) =>
        partial
          ? this.reductions[i].merge(`results.${results[i].name} of ${MERGED}`, {
              ...partial,
              sizes: [rows.count],
              groups,
            })
          : [],
      );
      this.#commit([rows.commit, ...commits], header);
    });
    for (const name of header.present) this.#present.add(name);
    this.#fields ??= header.fields;
  }

  toBytes(): Uint8Array {
    const { keys, query } = this;
    const results = this.reductions.map(storeStates);
    const header: SummaryHeader = {
      query: queryIdentity(query),
      ...storeKeys(
        keys,
        query.keys.map(({ name }) => name),
      ).header,
      ...this.#range,
      present: [...this.#present].filter((name) => typeof name === "string"),
      fields: this.#fields,
      results: results.map(({ header }) => header),
    };
    const positions = keys.firsts ? [keys.firsts] : [];
    return encodeStates(header, [...positions, ...results.flatMap(({ arrays }) => arrays)], 3);
  }

  result(): unknown {
    const absent = this.#columns.find(({ of }) => typeof of === "string" && !this.#present.has(of));
    if (absent && this.#fields) throw unknownName(absent, this.#fields);
    const groups = this.keys.groups();
    const fields = this.reductions.map(
      (reduction): ResultField => ({
        data: () => resultByMap(reduction, groups.map, groups.count),
        holdsDates: () => reduction.extent?.dates === true,
      }),
    );
    return presentSummary(
      this.query,
      groups,
      this.keys.keys.map(({ kinds }) => typeAmong(kinds)),
      fields,
    );
  }

  #addTable(table: Table, start: number | undefined): Int32Array {
    const { query } = this;
    const { length } = table;
    const { columns, filter } = readKeyColumns(table, query);
    const rows = this.keys.add(
      columns.map((column, i) => Object.assign(column, { kinds: kindsOf(column, query.keys[i], length) })),
      {
        length,
        start: start ?? this.#range.end,
        skipsIn: filter && ((memory) => skipsIn(memory, filter, length)),
      },
    );
    const inputs = new ResultInputs(table, query, rows.hasMissing ? droppedIn(rows) : noSkips);
    const calls = inputs.calls(toCoding(rows, { shape: [length], flat: true }, [rows.count]), false);
    const commits = query.results.map((result, i) => {
      const call = calls[i].inputs.flat
        ? calls[i]
        : { ...calls[i], inputs: { ...calls[i].inputs, flat: true } };
      return this.reductions[i].add(
        `results.${result.name}`,
        call,
        start,
        inputs.holdsDates(result) || undefined,
      );
    });
    this.#commit([rows.commit, ...commits], { end: (start ?? 0) + length, anchored: start !== undefined });
    return rows.codes;
  }

  #commit(commits: readonly Commit[], range: RowRange): void {
    for (const commit of commits) commit();
    this.#range = joinRanges(this.#range, range);
  }

  // An accessor that changed the summary would make the change under way stale.
  #exclusively<T>(change: () => T): T {
    if (this.#isBusy) throw new TypeError("a summary cannot be changed from inside its own add or merge");
    this.#isBusy = true;
    try {
      return change();
    } finally {
      this.#isBusy = false;
    }
  }
}
