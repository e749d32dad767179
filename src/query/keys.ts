import { isFactor } from "../groupers/factor.js";
import { codedColumn, keyColumn, type ReadColumn, readKey } from "../grouping/key-columns.js";
import { toView } from "../input/read.js";
import { dictionaryOrder } from "../keys/encode.js";
import { ItemColumn, nameOf } from "../tables/item-column.js";
import { isBuffered, type Table } from "../tables/table.js";
import { MaskedTimes } from "../time/instants.js";
import { naming } from "./fields.js";
import { type Filter, filterBy, filterOf, maskOf, noSkips, skipsOf } from "./filter.js";
import type { CheckedQuery, KeyQuery } from "./read-query.js";

function grouped(
  table: Table,
  { column, group, grouper }: KeyQuery,
  mask: Uint8Array | undefined,
  keepsMissing: boolean,
): ReadColumn {
  const stored = table.stored(column);
  const isWhole = stored !== undefined && !isFactor(stored) && (!mask || isBuffered(stored));
  const given = isWhole ? stored : new ItemColumn(table, column).all(mask ? skipsOf(mask) : noSkips);
  const { codes, labels } = naming(column.field, () =>
    (group as NonNullable<typeof group>)(
      !grouper?.bin && isWhole && mask ? new MaskedTimes(given, mask) : given,
    ),
  );
  return codedColumn(toView(codes, column.field), labels.length, () => labels, keepsMissing);
}

/** A query's keys in a table, and its `where`. */
export function readKeyColumns(
  table: Table,
  query: CheckedQuery,
): { columns: ReadColumn[]; filter: Filter | undefined } {
  const { keys, where, sort, dropMissing } = query;
  const filter = where && filterOf(table, where);
  // A grouper takes a whole column, and must not meet the rows that are left out.
  const mask = filter && keys.some(({ group }) => group) ? maskOf(filter, table.length) : undefined;
  const columns = keys.map((key): ReadColumn => {
    if (key.group) return grouped(table, key, mask, dropMissing === false);
    const stored = table.stored(key.column);
    const name = nameOf(key.column);
    if (stored !== undefined) return keyColumn(readKey(stored, name), query);
    const arrange = sort === "dictionary" ? dictionaryOrder(stored, name) : undefined;
    return {
      name,
      source: new ItemColumn(table, key.column).asKeys(),
      keepsMissing: dropMissing === false,
      arrange,
    };
  });
  return { columns, filter: mask ? filterBy(mask) : filter };
}
