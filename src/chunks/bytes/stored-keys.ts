import { itemKeys } from "../../keys/sources.js";
import type { Key } from "../../types/inputs.js";
import { BINS } from "../keys/key-kinds.js";
import type { ChunkKey } from "../keys/key-labels.js";
import type { NumberedRows, RunningKeys } from "../keys/running-keys.js";
import { checkHeaderLength, damaged } from "./envelope.js";
import type { GroupsHeader } from "./header.js";
import { keyFromText, keyToText } from "./key-text.js";

const MISSING_TEXT = "m";

const notDistinct = (): RangeError => damaged("do not have one distinct key per group");

/** The header's fields for the groups, and the oldest format version that has those fields. */
export function storeKeys(
  running: RunningKeys,
  names: readonly string[] | undefined,
): { header: GroupsHeader; version: number } {
  const { keys, count } = running;
  const texts: string[] = [];
  keys.forEach(({ labels }, i) => {
    const own = labels.map(keyToText);
    for (const code of running.codesOf(i)) texts.push(code < 0 ? MISSING_TEXT : own[code]);
  });
  checkHeaderLength(texts.reduce((length, text) => length + text.length + 3, 0));
  const rounded = keys.flatMap(({ rounded }, i) =>
    Array.from(rounded, ([label, digits]) => `${keyToText(label as Key)}=${digits}${names ? `=${i}` : ""}`),
  );
  const keepsMissing = running.options.dropMissing === false || undefined;
  const orders = keys.map(({ order }) => order.listing());
  const header = {
    sizes: [count],
    names,
    keys: texts,
    roundedKeys: rounded.length > 0 ? rounded : undefined,
    keyKinds: keys.some(({ kinds }) => kinds.size > 0)
      ? keys.map(({ kinds }) => [...kinds].sort())
      : undefined,
    keyOrders: keys.some(({ order }) => !order.isEmpty)
      ? orders.map(({ labels, ...rest }) => ({ keys: labels.map(keyToText), ...rest }))
      : undefined,
    keepsMissing,
  };
  return { header, version: keepsMissing || keys.some(({ kinds }) => kinds.has(BINS)) ? 3 : names ? 2 : 1 };
}

function toKey(text: string): Key {
  const key = keyFromText(text);
  if (key === undefined) throw notDistinct();
  return key;
}

/** The keys of a header, each with a row for every stored group. */
export function readStoredKeys(header: GroupsHeader): ChunkKey[] {
  const { names = ["keys"], keys = [], roundedKeys = [], sizes, keepsMissing = false } = header;
  const [count] = sizes;
  const isWhole =
    sizes.length === 1 && keys.length === names.length * count && (names.length > 0 || count === 1);
  if (!isWhole || new Set(names).size < names.length) throw notDistinct();
  const triples = roundedKeys.map((entry) => entry.split("="));
  return names.map((name, i) => {
    const list = keys
      .slice(i * count, (i + 1) * count)
      .map((text) => (keepsMissing && text === MISSING_TEXT ? null : toKey(text)));
    const rounded = triples
      .filter(([, , key = 0]) => +key === i)
      .map(([text, digits]) => [keyFromText(text), digits] as const);
    const order = header.keyOrders?.[i];
    if (order?.keys.length !== order?.starts.length)
      throw damaged("have an order of keys that does not add up");
    return {
      name,
      source: itemKeys({ get: (group) => list[group], locate: () => name }, list),
      keepsMissing,
      kinds: header.keyKinds?.[i],
      rounded: rounded.length > 0 ? new Map(rounded) : undefined,
      listing: order && { labels: order.keys.map(toKey), starts: order.starts, ascends: order.ascends },
    };
  });
}

/** The running group for each stored group. */
export function groupsOfStored({ codes }: NumberedRows): Int32Array {
  const groups = codes.slice();
  const sorted = groups.slice().sort();
  if (sorted.some((group, i) => group === sorted[i + 1])) throw notDistinct();
  return groups;
}
