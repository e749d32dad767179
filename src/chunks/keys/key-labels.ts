import type { Engine } from "../../engines/lending.js";
import { codeKeys, type ReadColumn } from "../../grouping/key-columns.js";
import { takerOf } from "../../input/arrow/bytes.js";
import type { ArrowChunk, ArrowColumn } from "../../input/arrow/column.js";
import { dictionaryOf } from "../../input/arrow/dictionary.js";
import { toView } from "../../input/read.js";
import type { Filter } from "../../input/selection.js";
import { compose, finalCodes, identity, inverse } from "../../keys/codes.js";
import { encode, encodeSource, type KeyOptions } from "../../keys/encode.js";
import { sharedLabel } from "../../keys/labels.js";
import { indexedKeys, type KeySource, keyView, type NumberKeys, type ReadKeys } from "../../keys/sources.js";
import type { Key } from "../../types/inputs.js";
import type { Commit } from "../states/drafts.js";
import { checkBins, FactorKeys, toBin } from "./factor-keys.js";
import { BINS, FACTORS, kindOfColumn, madeAlike, mayBeRounded, PERIODS } from "./key-kinds.js";
import { LabelOrder, type Listing } from "./label-order.js";

type Rounded = ReadonlyMap<unknown, string>;

/**
 * One key of a chunk or of stored bytes. Stored bytes have no container to inspect, so they list the key's kinds,
 * rounded labels and order.
 */
export interface ChunkKey extends ReadColumn {
  readonly kinds?: readonly string[] | undefined;
  readonly rounded?: Rounded | undefined;
  readonly listing?: Listing | undefined;
}

/** A chunk's rows: their count, the position of the first, and the filter that leaves some out. */
export interface Rows {
  readonly length: number;
  readonly start: number;
  readonly filter?: Filter | undefined;
}

/** One key of a chunk, checked and ready for a key table. */
export interface Accepted {
  readonly source: KeySource;
  /** A factor's codes, if rows with code −1 are to be dropped even though missing keys are kept. */
  readonly dropsBy?: ReadKeys | undefined;
  /** A factor's labels, unless the previous chunk had the same labels. */
  readonly newLabels?: readonly (Key | null)[] | undefined;
  readonly commit: Commit;
}

export interface LabelOptions extends KeyOptions {
  readonly engine: Engine;
  /** The labels keep the order that the factors give. */
  readonly keepsOrder?: boolean;
}

const NOTHING = (): void => {};

/** The distinct labels of one key over all chunks, and the facts that decide the labels' type and order. */
export class KeyLabels {
  /** By code. */
  labels: Key[] = [];
  readonly kinds = new Set<string>();
  /** Every digit of the keys whose labels are rounded. */
  readonly rounded = new Map<unknown, string>();
  readonly order = new LabelOrder();
  // The labels as a set. The set is filled only once some key is rounded.
  readonly #known = new Set<unknown>();
  // The latest factor or dictionary. Most chunks share one, which is then read only once.
  #factor: { keys: FactorKeys; start: number } | undefined;
  #dictionary: { parts: WeakRef<ArrowChunk>[]; length: number; start: number } | undefined;

  constructor(readonly options: LabelOptions) {}

  /** Whether `accept` reads all the rows of a chunk's key, ahead of the chunk's numbering. */
  readsAhead({ given }: ChunkKey): boolean {
    return this.rounded.size > 0 || mayBeRounded(given);
  }

  /** Checks one key of a chunk. */
  accept(column: ChunkKey, rows: Rows): Accepted {
    const accepted = column.factorLabels
      ? this.#acceptFactor(column, column.factorLabels(), rows)
      : this.#acceptRaw(column, rows);
    const { kinds, listing } = column;
    if (!kinds && !listing) return accepted;
    const { source, dropsBy, newLabels } = accepted;
    const commit = (): void => {
      accepted.commit();
      for (const kind of kinds ?? []) this.kinds.add(kind);
      listing?.labels.forEach((label, i) => {
        this.order.note(label, rows.start + listing.starts[i], listing.ascends);
      });
    };
    return { source, dropsBy, newLabels, commit };
  }

  /** Gives new labels the next codes. May keep `added` itself as the list of labels. */
  append(added: Key[]): void {
    if (this.labels.length === 0) this.labels = added;
    else for (const label of added) this.labels.push(label);
  }

  /** A result's labels in order, and each code's place among the labels. */
  ordered(among: readonly Key[] = this.labels): { labels: unknown[]; places: Int32Array } {
    const { kinds } = this;
    const alike = madeAlike(among, kinds);
    const encoding = encode(alike, keyView(alike, "keys"), true, true, this.options.engine);
    const keys = encoding.labels();
    const places = finalCodes(encoding, this.options.engine) as Int32Array;
    const labels = kinds.has(BINS) ? keys.map(toBin) : keys;
    if (!this.order.isBinding && !kinds.has(BINS) && !(kinds.has(PERIODS) && typeof keys[0] === "string"))
      return { labels, places };
    // The text of a bin or of a period begins with its lower edge or its year, which may be negative.
    const leads = keys.map((key) =>
      kinds.has(BINS) || kinds.has(PERIODS) ? Number.parseFloat(key as string) : 0,
    );
    const listed = this.order.placesOf(keys);
    const byRank = identity(keys.length).sort(
      (a, b) => listed[a] - listed[b] || leads[a] - leads[b] || a - b,
    );
    return { labels: Array.from(byRank, (place) => labels[place]), places: compose(places, inverse(byRank)) };
  }

  /** All the labels that factors have listed, with the others, in order; `undefined` if no chunk was a factor. */
  listed(): unknown[] | undefined {
    const hasFactors = this.options.sort === "dictionary" ? this.kinds.has(FACTORS) : !this.order.isEmpty;
    return hasFactors ? this.ordered([...this.order.listing().labels, ...this.labels]).labels : undefined;
  }

  #checkBins(name: string, holdsBins: boolean, keys: readonly Key[]): void {
    if (this.labels.length > 0 && holdsBins !== this.kinds.has(BINS))
      throw new TypeError(
        `${name} holds bins in some chunks and other keys in others; give every chunk the same kind`,
      );
    if (holdsBins) checkBins(name, [...this.labels, ...keys]);
  }

  #acceptFactor(
    { name, source, keepsMissing, kinds }: ChunkKey,
    labels: readonly unknown[],
    { start }: Rows,
  ): Accepted {
    const { dropMissing, keepsOrder } = this.options;
    const latest = this.#factor?.keys.matches(labels) ? this.#factor : undefined;
    const keys = latest?.keys ?? new FactorKeys(name, labels, dropMissing === false);
    if (!latest && keys.present.length > 0) this.#checkBins(name, keys.holdsBins, keys.present);
    const { read } = source as NumberKeys;
    const commit = (): void => {
      if (latest && latest.start <= start) return;
      this.#factor = { keys, start };
      if (keys.holdsBins) this.kinds.add(BINS);
      if (this.options.sort === "dictionary") this.kinds.add(FACTORS);
      if (!keepsOrder || kinds?.includes(PERIODS)) return;
      const { isAscending } = keys;
      for (const key of keys.present) this.order.note(key, start, isAscending);
    };
    return {
      source: indexedKeys(read, keys.keys),
      dropsBy: dropMissing === false && !keepsMissing ? read : undefined,
      newLabels: latest ? undefined : keys.keys,
      commit,
    };
  }

  #acceptRaw(column: ChunkKey, rows: Rows): Accepted {
    const { name, given, kinds } = column;
    const holdsBins = kinds?.includes(BINS) === true;
    const needsLabels = holdsBins || column.rounded || this.readsAhead(column);
    const {
      source,
      labels = [],
      rounded,
    } = needsLabels ? this.#encode(column, rows) : { source: column.source };
    if (rows.length > 0 && (holdsBins || this.kinds.has(BINS))) this.#checkBins(name, holdsBins, labels);
    const kind = kindOfColumn(given);
    const noteOrder =
      this.options.sort === "dictionary" && given
        ? this.#readDictionary(given as ArrowColumn, name, rows)
        : NOTHING;
    const commit = (): void => {
      if (kind) this.kinds.add(kind);
      for (const [label, digits] of rounded ?? []) this.rounded.set(label, digits);
      noteOrder();
    };
    return { source, commit };
  }

  // Encodes a chunk's keys through their labels, to find two keys that share a label before the keys are joined.
  #encode(
    column: ChunkKey,
    { length, filter }: Rows,
  ): { source: KeySource; labels?: Key[]; rounded?: Rounded | undefined } {
    const encoding = encodeSource(column.source, length, false, false, this.options.engine, filter);
    const labels = encoding.labels();
    const theirs = column.rounded ?? encoding.roundedKeys?.();
    const ours = this.rounded;
    if (ours.size > 0 || theirs?.size) {
      for (let code = this.#known.size; code < this.labels.length; code++) this.#known.add(this.labels[code]);
      const shared = labels.find(
        (label) => (this.#known.has(label) || ours.has(label)) && ours.get(label) !== theirs?.get(label),
      );
      if (shared !== undefined)
        throw sharedLabel(column.name, ours.get(shared) ?? `${shared}`, theirs?.get(shared) ?? `${shared}`);
    }
    const { read } = codeKeys(toView(encoding.codes, column.name), labels.length);
    return { source: indexedKeys(read, labels), labels, rounded: theirs };
  }

  // A stream with deltas gives each chunk a longer dictionary, of which only the new entries are read.
  #readDictionary(column: ArrowColumn, name: string, { start }: Rows): Commit {
    const { entries } = dictionaryOf(column, name);
    const latest = this.#dictionary;
    const isKnown =
      latest &&
      latest.start <= start &&
      latest.parts.every((part, i) => i < entries.data.length && part.deref() === entries.data[i]);
    const known = isKnown ? latest.length : 0;
    const added =
      known > 0 ? takerOf(entries, name)(identity(entries.length - known).map((i) => known + i)) : entries;
    const labels = added.length > 0 ? encode(added, keyView(added, name), false).labels() : [];
    return () => {
      for (const label of labels) this.order.note(label, start);
      this.#dictionary = {
        parts: entries.data.map((part) => new WeakRef(part)),
        length: entries.length,
        start,
      };
    };
  }
}
