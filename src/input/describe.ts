// Characters that take no room, or pass for a space.
const UNSEEN = /(?! )[\p{Cf}\p{Z}]/gu;
const escaped = (text: string): string =>
  text.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
const asSeen = (name: string): string =>
  name
    .replace(/\p{Cf}/gu, "")
    .replace(UNSEEN, " ")
    .trim()
    .normalize();

/** A text with each character that cannot be seen spelt as its escape. */
export const visible = (text: string): string => (/[^ -~]/.test(text) ? text.replace(UNSEEN, escaped) : text);

/** A short rendering of any value for an error message. Never calls the value's own `toString`. */
export function describe(value: unknown): string {
  if (typeof value === "string")
    return visible(JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value));
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return `an array of length ${value.length}`;
  const tag = Object.prototype.toString.call(value).slice(8, -1);
  return tag === "Object" ? "an object" : `${/^[AEIO]/.test(tag) ? "an" : "a"} ${tag}`;
}

/** Ends an error about text where numbers or times are needed. */
export const TEXT_REMEDY = "; to read text, use toNumbers or toTimes, or parse in a query";

/** A shape or an index as `[2, 3]`. */
export function bracket(numbers: readonly number[]): string {
  return `[${numbers.join(", ")}]`;
}

/**
 * The end of an error about an unknown name. Suggests the entry of `elsewhere` for the name, or else a known name that
 * is a few edits away, or else `otherwise`. Case and underscores are ignored.
 */
export function suggest(
  name: string,
  known: readonly string[],
  elsewhere: (typed: string) => string | undefined,
  otherwise: string,
): string {
  const twin = known.find((candidate) => candidate !== name && asSeen(candidate) === asSeen(name));
  if (twin !== undefined) {
    const difference =
      /^\ufeff/.test(twin) || /^\ufeff/.test(name)
        ? "a byte order mark"
        : twin.trim() === name.trim()
          ? "a space at one end"
          : "characters that look alike";
    return `did you mean ${describe(twin).replace(/\p{M}/gu, escaped)}? The two differ by ${difference}`;
  }
  const typed = name.slice(0, 40).toLowerCase().replaceAll("_", "");
  let best: string | undefined;
  let fewest = Math.floor(typed.length / 4) + 1;
  for (const candidate of known) {
    const edits = editDistance(typed, asSeen(candidate).toLowerCase());
    if (edits < fewest) [best, fewest] = [candidate, edits];
  }
  const meant = fewest > 0 && elsewhere(typed);
  if (meant) return meant.includes(" ") ? meant : `did you mean "${meant}"?`;
  return best === undefined ? otherwise : `did you mean ${describe(best)}?`;
}

/** The entry for `word`, in a table whose keys are lists of words separated by spaces. */
export function lookUp(table: Readonly<Record<string, string>>, word: string): string | undefined {
  return Object.entries(table).find(([words]) => words.split(" ").includes(word))?.[1];
}

// Swapping two neighbours counts as one edit, so that "maen" is nearer to "mean" than to "max".
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const above = rows[i - 1];
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const kept = a[i - 1] === b[j - 1] ? 0 : 1;
      const swapped = i > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const bySwap = swapped ? rows[i - 2][j - 2] + 1 : Infinity;
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + kept, bySwap);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}
