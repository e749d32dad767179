import { FEWEST_FOR_OWN } from "../engines/lending.js";
import { type ElementType, isElementType, typeOfArray } from "../input/dtypes.js";
import { naming } from "../input/rules.js";
import { remembered } from "../input/selection.js";
import { unsliced } from "../input/text.js";
import { type Codes, compose, MOST_REUSED_CODES } from "../keys/codes.js";
import { keysAndFilter, needsAllRows } from "../query/keys.js";
import { openTable } from "../query/open-table.js";
import { presentSummary } from "../query/present.js";
import type { KeyQuery } from "../query/read-keys.js";
import type { CheckedQuery, ResultQuery } from "../query/read-query.js";
import { isReport, Report } from "../query/report.js";
import type { ResultField } from "../query/result-field.js";
import { type Folds, RunningResults } from "../query/results.js";
import { runToEnd, scanTable } from "../query/scan.js";
import { fieldsOf } from "../tables/columns-of.js";
import type { OnAbsent } from "../tables/row-table.js";
import { type Table, unknownName } from "../tables/table.js";
import { checkSameQuery, type Identity, queryIdentity } from "./bytes/query-identity.js";
import { groupsOfStored } from "./bytes/stored-keys.js";
import { OF_MERGED, readSummary, type SummaryContents, storeSummary } from "./bytes/stored-summary.js";
import { PERIODS } from "./keys/key-kinds.js";
import type { ChunkKey } from "./keys/key-labels.js";
import { RunningKeys } from "./keys/running-keys.js";
import { inGroupsOf } from "./states/chunk-states.js";
import type { Commit } from "./states/drafts.js";
import { joinRanges, type RowRange, shiftOf } from "./states/extent.js";
import { chunkOf } from "./states/folded-chunk.js";
import { checkMergeable } from "./states/mergeable.js";
import { regrouped } from "./states/regroup.js";
import { RunningColumn } from "./states/running-column.js";

// The kind of a key that came in anything but a typed array. A typed array's kind is its element type.
const UNTYPED = "untyped";

const [FEW_GROUPS, ROWS_PER_MERGED_GROUP] = [64, 8];

// Whether merging the states of all the groups would cost more than keeping a table's codes, and adding its rows in place.
const isShort = (rows: number, groups: number): boolean =>
  ROWS_PER_MERGED_GROUP * (groups - FEW_GROUPS) > rows ||
  (groups >= FEWEST_FOR_OWN && rows <= MOST_REUSED_CODES);

const nameOf = ({ name }: ResultQuery): string => `results.${name}`;

function kindsOf({ given }: ChunkKey, { options }: KeyQuery, length: number): string[] | undefined {
  if (options) return options.resample || options.perYear ? [PERIODS] : undefined;
  const type = typeOfArray(given);
  return type || length > 0 ? [type ?? UNTYPED] : undefined;
}

function typeAmong(kinds: ReadonlySet<string>): ElementType | undefined {
  const types = [...kinds].filter(isElementType);
  return types.length === 1 && !kinds.has(UNTYPED) ? types[0] : undefined;
}

/**
 * The running column for one result of a query. With keys, every group has a row, so only a second input, such as a filter
 * or weights, can leave a group empty.
 */
export function runningColumnFor(
  { name, settings, asked, where, second }: ResultQuery,
  { keys }: CheckedQuery,
): RunningColumn {
  const hasNoEmpty = keys.length > 0 && where.length + second.length === 0;
  return naming(`results.${name}`, () => {
    checkMergeable(asked, "a summary", "summarize");
    return new RunningColumn(
      settings.fillValue === null ? { ...settings, fillValue: undefined } : settings,
      asked,
      hasNoEmpty,
    );
  });
}

/** One query over any number of tables: running keys, and a running column for each result. */
export class RunningSummary {
  readonly keys: RunningKeys;
  readonly runningColumns: readonly RunningColumn[];
  #identity: Identity | undefined;
  #range: RowRange = { end: 0, anchored: false };
  readonly #present = new Set<string>();
  #fields: readonly string[] | undefined;
  #isBusy = false;

  constructor(
    readonly query: CheckedQuery,
    keepsFirsts = false,
  ) {
    const { keys, results, sort, dropMissing, engine } = query;
    const whole = keys.find(needsAllRows);
    if (whole)
      throw new TypeError(
        `by.${whole.name} has dropIncomplete, which needs all the times at once; count each season's months in a result, and filter the rows`,
      );
    this.keys = new RunningKeys(keys.length, { sort, dropMissing, engine, keepsOrder: true, keepsFirsts });
    this.runningColumns = results.map((result) => runningColumnFor(result, query));
  }

  get identity(): Identity {
    this.#identity ??= queryIdentity(this.query);
    return this.#identity;
  }

  add(given: unknown, start: number | undefined): void {
    const absent: unknown[] = [];
    let fields = this.#fields;
    const onAbsent: OnAbsent = ({ of }, rows) => {
      absent.push(of);
      fields ??= fieldsOf(rows).map(unsliced);
    };
    const table = openTable(given, this.query, onAbsent, start ?? this.#range.end);
    try {
      this.#exclusively(() => {
        if (!this.keys.shouldTryApart(table.length)) return void this.addTable(table, start);
        const apart = new RunningSummary(this.query);
        apart.addTable(table, start);
        this.#mergeContents(apart.#contents(), "");
      });
      for (const { of } of table.length > 0 ? this.query.named : [])
        if (!absent.includes(of)) this.#present.add(of as string);
      this.#fields = fields;
    } finally {
      table.close();
    }
  }

  /** Adds a table that is open. With `keepsCodes`, returns the code of each row. */
  addTable(table: Table, start: number | undefined, keepsCodes = false): Codes | undefined {
    const { query, runningColumns } = this;
    const { length } = table;
    const runningColumnOf = (result: ResultQuery): RunningColumn =>
      runningColumns[query.results.indexOf(result)];
    const folding: Folds = {
      isWhole: (_, groups) => isShort(length, groups),
      planFor: (result, type) => runningColumnOf(result).planFor(type),
      merges: true,
      keepsCodes,
    };
    const results = new RunningResults(table, query.engine, folding);
    try {
      const { keys, filter: given } = keysAndFilter(table, query, results.loans);
      const columns = keys.map((key, i) =>
        Object.assign(key, { kinds: kindsOf(key, query.keys[i], length) }),
      );
      const readsAhead = given && this.keys.keys.some((key, i) => key.readsAhead(columns[i]));
      const filter = readsAhead ? remembered(given) : given;
      results.open(query.results);
      const { count, commit } = this.keys.number(
        columns,
        { length, start: start ?? this.#range.end, filter },
        (numbering) => runToEnd(scanTable(length, filter, numbering, results)),
      );
      const commits = [commit];
      results.finish(count, (folded, slots) => {
        commits.push(
          runningColumnOf(folded.result).merge(nameOf(folded.result), chunkOf(folded, slots, count, start)),
        );
      });
      for (const [result, call, holdsDates] of results.calls(count))
        commits.push(runningColumnOf(result).add(nameOf(result), call, start, holdsDates || undefined));
      this.#commit(commits, { end: (start ?? 0) + length, anchored: start !== undefined });
      return keepsCodes ? results.codes : undefined;
    } finally {
      results.close();
    }
  }

  /** Merges another summary in, or bytes. */
  merge(other: unknown): void {
    if (other instanceof RunningSummary) checkSameQuery(this.identity, other.identity);
    const contents = other instanceof RunningSummary ? other.#contents() : readSummary(other, this);
    this.#exclusively(() => this.#mergeContents(contents, OF_MERGED));
    for (const name of contents.present) this.#present.add(name);
    this.#fields ??= contents.fields;
  }

  toBytes(): Uint8Array {
    return storeSummary(this, { ...this.#range, present: [...this.#present], fields: this.#fields });
  }

  result(): unknown {
    const { query } = this;
    const absent = query.named.find(({ of }) => !this.#present.has(of as string));
    if (absent && this.#fields) throw unknownName(absent, this.#fields);
    const groups = this.keys.groups();
    const report = isReport(query)
      ? new Report(query, groups, (key) => this.keys.keys[key].listed())
      : undefined;
    const levels = report?.levels.map(({ map, count }) => ({ map: compose(groups.map, map), count })) ?? [
      groups,
    ];
    const fields = query.results.map((result, i): [ResultQuery, ResultField] => {
      const parts = levels.map(({ map, count }) => {
        const [runningColumn, order] = regrouped(this.runningColumns[i], map, count);
        return runningColumn.field(order);
      });
      return [result, report?.join(result, parts) ?? parts[0]];
    });
    const keyTypes = this.keys.keys.map(({ kinds }) => typeAmong(kinds));
    return presentSummary(query, { groups: report?.groups ?? groups, keyTypes, fields: new Map(fields) });
  }

  #contents(): SummaryContents {
    const { keys } = this;
    return {
      keys: keys.asChunk(this.query.keys.map(({ name }) => name)),
      count: keys.count,
      firsts: keys.firsts,
      partials: this.runningColumns.map((runningColumn) => runningColumn.toPartial(undefined, false)),
      range: this.#range,
      present: this.#present,
      fields: this.#fields,
      areDistinct: true,
    };
  }

  // `whose` follows a result's name in errors.
  #mergeContents(
    { keys, count, firsts, partials, range, areDistinct }: SummaryContents,
    whose: string,
  ): void {
    const names = this.query.results.map((result) => nameOf(result) + whose);
    for (const [i, partial] of partials.entries())
      if (partial) this.runningColumns[i].checkFits(names[i], partial);
    const rows = this.keys.add(keys, {
      length: count,
      start: shiftOf(this.#range, range),
      positions: firsts,
    });
    const groups = areDistinct ? rows.codes.slice() : groupsOfStored(rows);
    const commits = [rows.commit];
    for (const [i, partial] of partials.entries())
      if (partial)
        commits.push(this.runningColumns[i].merge(names[i], inGroupsOf(partial, rows.count, groups)));
    this.#commit(commits, range);
  }

  #commit(commits: readonly Commit[], range: RowRange): void {
    for (const commit of commits) commit();
    this.#range = joinRanges(this.#range, range);
  }

  // An accessor that changed the summary would make the change under way stale.
  #exclusively(change: () => void): void {
    if (this.#isBusy) throw new TypeError("a summary cannot be changed from inside its own add or merge");
    this.#isBusy = true;
    try {
      change();
    } finally {
      this.#isBusy = false;
    }
  }
}
