import { EMPTY, type RawResult } from "../functions/result.js";
import { observeGroups } from "../grouping/combine.js";
import { codedColumn } from "../grouping/key-columns.js";
import { checkItemLimit, product } from "../input/limits.js";
import { toView } from "../input/read.js";
import { finalCodes, identity } from "../keys/codes.js";
import { type Groups, typedByList } from "../keys/group-table.js";
import { type CheckedQuery, checkCombinations, checkLeadingAxis, type ResultQuery } from "./read-query.js";
import { axisOf, countLabels, type KeyAxis, usedLabels } from "./report-labels.js";
import type { ResultField } from "./result-field.js";

/** The groups by one set of keys. The groups by all the keys are the details. */
export interface Level {
  readonly keys: readonly number[];
  /** Each detail's group. */
  readonly map: Int32Array;
  readonly count: number;
}

/** Whether a query's rows are more than its groups as they are. */
export const isReport = ({ totals, observed, keys }: CheckedQuery): boolean =>
  totals.length > 0 || !observed || keys.some(({ expected, compare }) => expected ?? compare);

function numbered(
  axes: readonly KeyAxis[],
  length: number,
  sort: boolean,
  { engine }: CheckedQuery,
): Groups & { map: Int32Array } {
  const columns = axes.map(({ codes, labels }) =>
    codedColumn(toView(codes, "keys"), labels.length, () => labels),
  );
  const groups = observeGroups(columns, length, sort, engine);
  return { ...groups, map: new Int32Array(finalCodes(groups, engine)) };
}

/** The rows of a query with totals, empty groups or labels in an order of their own, and how they follow from the details. */
export class Report {
  /** The details come first. */
  readonly levels: Level[] = [];
  readonly groups: Groups;
  // For each level, the row of each of its groups.
  readonly #rows: Int32Array[];

  /** `listed` gives the labels that a key's factors have listed. */
  constructor(
    query: CheckedQuery,
    details: Pick<Groups, "count" | "keys">,
    listed: (key: number) => readonly unknown[] | undefined,
  ) {
    const { observed, sort } = query;
    const used = query.keys.map((key, i) =>
      usedLabels(key, query, details.keys[i], observed ? undefined : listed(i)),
    );
    if (!observed) checkCombinations(product(query.keys.map((key, i) => countLabels(key, used[i]))));
    const axes = query.keys.map((key, i) => axisOf(key, query, used[i]));
    const sets = [axes.map((_, i) => i), ...query.totals];
    const sizesOf = (keys: readonly number[]): number[] => keys.map((key) => axes[key].labels.length);
    // How many rows each level has even if no detail falls in them: all its combinations, or the grand total alone.
    const combinations = sets.map((keys) => (!observed || keys.length === 0 ? product(sizesOf(keys)) : 0));
    if (!observed) checkCombinations(combinations.reduce((sum, count) => sum + count));

    const starts = [0];
    let occurring = 0;
    for (const [i, keys] of sets.entries()) {
      const { map, count } =
        i === 0 || details.count === 0
          ? { map: identity(details.count), count: details.count }
          : numbered(
              keys.map((key) => axes[key]),
              details.count,
              false,
              query,
            );
      this.levels.push({ keys, map, count });
      occurring += count;
      checkItemLimit(
        occurring,
        `totals makes at least ${occurring} rows`,
        "list only the sets that you need",
      );
      starts.push(starts[i] + count + combinations[i]);
    }

    // All levels are numbered as one table, in which a key that is totalled over has one more label.
    const length = starts[sets.length];
    const columns = axes.map(({ labels, codes }, key): KeyAxis => {
      const all = new Int32Array(length).fill(labels.length);
      for (const [i, { keys, map, count }] of this.levels.entries()) {
        if (!keys.includes(key)) continue;
        for (let detail = 0; detail < map.length; detail++) all[starts[i] + map[detail]] = codes[detail];
        const step = product(sizesOf(keys.filter((other) => other > key)));
        for (let at = 0; at < combinations[i]; at++)
          all[starts[i] + count + at] = Math.floor(at / step) % labels.length;
      }
      return { labels: [...labels, undefined], codes: all };
    });
    const levelCodes = new Int32Array(sort === false ? length : 0);
    for (const [i, start] of starts.entries()) levelCodes.fill(i, start, starts[i + 1]);
    const sorts = sort !== false || query.keys.some(({ expected, compare }) => expected ?? compare);
    const leading = sort === false && sorts ? [{ labels: sets, codes: levelCodes }] : [];
    const { count, map, keys } = numbered([...leading, ...columns], length, sorts, query);
    this.groups = { count, map: undefined, keys: keys.slice(leading.length).map(typedByList) };
    this.#rows = this.levels.map((level, i) => map.subarray(starts[i], starts[i] + level.count));
  }

  /** A result for all the rows, from that for each level. A row that no level has is empty. */
  join({ asked: [{ leadingLength = 1 }] }: ResultQuery, fields: readonly ResultField[]): ResultField {
    const { count } = this.groups;
    checkLeadingAxis(leadingLength, count);
    const length = leadingLength * count;
    const values = new Float64Array(length);
    const empty = new Uint8Array(length).fill(EMPTY);
    const rest = fields.some(({ raw }) => raw.rest) ? new Float64Array(length) : undefined;
    const items = fields[0].raw.items && new Array<unknown>(length).fill(undefined);
    for (const [level, { raw }] of fields.entries()) {
      const rows = this.#rows[level];
      for (let from = 0; from < leadingLength * rows.length; from++) {
        const to = Math.floor(from / rows.length) * count + rows[from % rows.length];
        values[to] = raw.values[from];
        empty[to] = raw.empty?.[from] ?? 0;
        if (rest) rest[to] = raw.rest?.[from] ?? 0;
        if (items) items[to] = raw.items?.[from];
      }
    }
    return { ...fields[0], raw: { values, rest, items, empty } satisfies RawResult };
  }
}
