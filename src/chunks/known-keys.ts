import { observedCombinations } from "../groupers/combine.js";
import { readKeys } from "../groupers/key-columns.js";
import { checkLabelLimit } from "../input/limits.js";
import { finalCodes, inverse } from "../keys/codes.js";
import { ItemTable, MISSING } from "../keys/items.js";
import { sharedLabel } from "../keys/labels.js";
import type { Key } from "../types/inputs.js";
import { damaged } from "./bytes.js";
import type { Header } from "./header.js";
import type { Admission } from "./running.js";
import { keyFromText, keyToText } from "./stored-keys.js";

type Rounded = Map<unknown, string>;

/** The groups of a part: for each key, every group's label, and all digits of those that are rounded. */
export interface Labelled {
  readonly names: readonly string[] | undefined;
  readonly labels: readonly (readonly unknown[])[];
  readonly rounded: readonly (Rounded | undefined)[];
}

/** The distinct labels of one key. */
class Labels {
  readonly table = new ItemTable();
  readonly rounded: Rounded = new Map();

  /** The codes that labels will have, −1 or less for what is no key. New ones enter only with `admit`. */
  propose(
    labels: readonly unknown[],
    theirs: Rounded = new Map(),
  ): { codes: Int32Array; count: number; admit(): void } {
    const { table, rounded } = this;
    const newcomers = new ItemTable();
    const codes = Int32Array.from(labels, (label) => {
      const known = table.code(label, false);
      if (known === MISSING)
        return newcomers.code(label) < 0 ? MISSING : table.keys.length + newcomers.code(label);
      if (rounded.get(label) === theirs.get(label)) return known;
      throw sharedLabel("keys", rounded.get(label) ?? `${label}`, theirs.get(label) ?? `${label}`);
    });
    const count = table.keys.length + newcomers.keys.length;
    checkLabelLimit(
      count,
      `keys has ${count} distinct values`,
      "number them yourself and use createAccumulator",
    );
    const admit = (): void => {
      for (const label of newcomers.keys) table.code(label);
      for (const [label, digits] of theirs) rounded.set(label, digits);
    };
    return { codes, count, admit };
  }
}

// For a record of keys, a group is known by their codes, joined with commas.
const combinationsOf = (codes: readonly Int32Array[]): string[] =>
  Array.from(codes[0], (_, group) => codes.map((list) => list[group]).join());

const spell = (names: readonly string[] | undefined): string =>
  names ? `{ ${names.join(", ")} }` : "a single key";

/** The groups of a keyed accumulator, numbered as they first came. */
export class KnownKeys {
  #names: readonly string[] | undefined;
  #keys: Labels[] | undefined;
  readonly #combinations = new Labels();

  /** How a part with these groups comes in. */
  admission({ names: given, labels, rounded }: Labelled): Admission {
    const names = this.#keys ? this.#names : given;
    if (names?.length !== given?.length || names?.some((name) => !given?.includes(name)))
      throw new RangeError(
        `keys is ${spell(given)}, but was ${spell(names)} before; give every chunk the same keys`,
      );
    const keys = this.#keys ?? labels.map(() => new Labels());
    const proposals = keys.map((key, i) => {
      const theirs = names && given ? given.indexOf(names[i]) : 0;
      return key.propose(labels[theirs], rounded[theirs]);
    });
    const groups = names
      ? this.#combinations.propose(combinationsOf(proposals.map(({ codes }) => codes)))
      : proposals[0];
    const { codes, count } = groups;
    return {
      regroup: (part) => ({
        ...part,
        sizes: [count],
        groups: part.groups?.map((group) => codes[group]) ?? codes,
      }),
      admit: () => {
        for (const proposal of new Set([...proposals, groups])) proposal.admit();
        [this.#names, this.#keys] = [names, keys];
      },
    };
  }

  /** The labels in ascending order, and the group of each. */
  sorted(): { labels: unknown; groups: Int32Array } {
    const lists = this.#lists();
    const combined = observedCombinations(readKeys({ ...lists }), {});
    const labels = combined.labels.map((list) => list());
    const named = this.#names && Object.fromEntries(this.#names.map((name, i) => [name, labels[i]]));
    return { labels: named ?? labels[0], groups: inverse(finalCodes(combined)) };
  }

  toHeader(): Pick<Header, "names" | "keys" | "roundedKeys"> {
    const lists = this.#lists();
    const rounded = (this.#keys ?? []).flatMap(({ rounded }, i) =>
      Array.from(
        rounded,
        ([label, digits]) => `${keyToText(label as Key)}=${digits}${this.#names ? `=${i}` : ""}`,
      ),
    );
    return {
      names: this.#names,
      keys: lists.flat().map(keyToText),
      roundedKeys: rounded.length > 0 ? rounded : undefined,
    };
  }

  // For each key, every group's label.
  #lists(): Key[][] {
    if (!this.#names) return [this.#keys?.[0].table.keys ?? []];
    const groups = this.#combinations.table.keys.map((joined) => String(joined).split(","));
    return (this.#keys as Labels[]).map(({ table }, i) => groups.map((codes) => table.keys[+codes[i]]));
  }
}

/** The groups that stored states name. */
export function fromHeader({ names, keys = [], roundedKeys = [], sizes }: Header): Labelled {
  const labels = (names ?? [""]).map((_, i) => keys.slice(i * sizes[0], (i + 1) * sizes[0]).map(keyFromText));
  const codes = labels.map((list) => new Labels().propose(list).codes);
  const isWhole = sizes.length === 1 && labels.length > 0 && keys.length === labels.length * sizes[0];
  if (
    !isWhole ||
    new Set(names).size < (names?.length ?? 0) ||
    codes.some((list) => list.includes(MISSING)) ||
    new Set<unknown>(names ? combinationsOf(codes) : codes[0]).size < sizes[0]
  )
    throw damaged("do not have one distinct key per group");
  const triples = roundedKeys.map((entry) => entry.split("="));
  const rounded = labels.map(
    (_, i) =>
      new Map(
        triples.filter(([, , key = 0]) => +key === i).map(([text, digits]) => [keyFromText(text), digits]),
      ),
  );
  return { names, labels, rounded };
}
