import type { CheckedQuery } from "../../query/read-query.js";
import type { ChunkKey } from "../keys/key-labels.js";
import type { RunningKeys } from "../keys/running-keys.js";
import type { ChunkStates } from "../states/chunk-states.js";
import type { RowRange } from "../states/extent.js";
import type { RunningColumn } from "../states/running-column.js";
import { damaged, decodeStates, encodeStates } from "./envelope.js";
import { checkSummaryHeader, type SummaryHeader } from "./header.js";
import { checkSameQuery, type Identity } from "./query-identity.js";
import { readStoredKeys, storeKeys } from "./stored-keys.js";
import { SlotReader, storeStates } from "./stored-states.js";

/** Follows a result's name in an error about a merge. */
export const OF_MERGED = " of the summary to merge";

/** A summary, as far as its bytes depend on it. */
interface Stored {
  readonly query: CheckedQuery;
  readonly identity: Identity;
  readonly keys: RunningKeys;
  readonly runningColumns: readonly RunningColumn[];
}

/** What a summary brings to a merge: its groups as the rows of a chunk, and each result's states for those. */
export interface SummaryContents {
  readonly keys: readonly ChunkKey[];
  readonly count: number;
  readonly firsts: Float64Array | undefined;
  readonly partials: readonly (ChunkStates | undefined)[];
  readonly range: RowRange;
  readonly present: Iterable<string>;
  readonly fields: readonly string[] | undefined;
  /** No two groups have the same keys. Stored bytes have yet to prove that. */
  readonly areDistinct: boolean;
}

export function storeSummary(
  { query, identity, keys, runningColumns }: Stored,
  more: Pick<SummaryHeader, "end" | "anchored" | "present" | "fields">,
): Uint8Array {
  const names = query.keys.map(({ name }) => name);
  const groups = storeKeys(keys, names).header;
  const results = runningColumns.map(storeStates);
  const header: SummaryHeader = {
    query: identity,
    ...groups,
    ...more,
    results: results.map(({ header }) => header),
  };
  const positions = keys.firsts ? [keys.firsts] : [];
  return encodeStates(
    header,
    [...positions, ...results.flatMap(({ arrays }) => arrays)],
    Math.max(3, ...results.map(({ version }) => version)),
  );
}

/** Reads bytes, and checks them against the summary that is to merge them. */
export function readSummary(bytes: unknown, { query, identity, runningColumns }: Stored): SummaryContents {
  const opened = decodeStates(bytes);
  const header = checkSummaryHeader(opened.header);
  checkSameQuery(identity, header.query);
  const { results, sort, dropMissing } = query;
  if (
    header.names?.length !== query.keys.length ||
    header.results.length !== results.length ||
    !header.keepsMissing !== (dropMissing !== false)
  )
    throw damaged("do not have the keys and results of their query");
  const keys = readStoredKeys(header);
  const slots = new SlotReader(opened.slots);
  const [count] = header.sizes;
  const firsts = sort === false ? slots.take(count) : undefined;
  const partials = results.map(({ name }, i) =>
    slots.takePartial(`results.${name}${OF_MERGED}`, runningColumns[i], header.results[i], header.sizes),
  );
  slots.checkEnd();
  if (firsts?.some((position) => !Number.isSafeInteger(position)))
    throw damaged("have a position that is no whole number");
  return {
    keys,
    count,
    firsts,
    partials,
    range: header,
    present: header.present,
    fields: header.fields,
    areDistinct: false,
  };
}
