import type { ElementType } from "../input/dtypes.js";
import { inOwnType, listMissing, type MissingValue, missingValueRule } from "../input/missing.js";
import type { Rule } from "../input/rules.js";

/** `missingValue` where the input may be text, which may then mark no-data with a string such as `"-"`. */
export type MissingValueOrText = MissingValue<number | bigint | string>;

export const MISSING_NUMBERS_OR_TEXT: Rule = /* @__PURE__ */ missingValueRule(
  ["number", "bigint", "string"],
  "a number, a bigint or a string",
);

/** Whether trimmed text is one of the words that every reader takes for a missing value. */
export const isMissingWord = (text: string): boolean => /^(na|n\/a|nan|null)?$/i.test(text);

/** The values of `missingValue`, for an input whose elements have a `type`. */
export class NoData {
  /** A string that spells a number stands for that number too, so that no typed input ignores the string. */
  readonly numbers: (number | bigint)[] = [];
  readonly isEmpty: boolean;
  readonly #doubles: number[];
  readonly #texts = new Set<string>();

  constructor(given: MissingValueOrText | undefined, type: ElementType) {
    const values = listMissing<number | bigint | string>(given);
    for (const value of values) {
      const text = typeof value === "string" ? value.trim() : undefined;
      if (text === undefined) this.numbers.push(value as number | bigint);
      else this.#texts.add(text);
      if (text && Number.isFinite(Number(text)))
        this.numbers.push(/^-?\d+$/.test(text) ? BigInt(text) : Number(text));
    }
    this.#doubles = this.numbers.map((number) => inOwnType(number, type));
    this.isEmpty = values.length === 0;
  }

  hasNumber(number: number): boolean {
    return this.#doubles.includes(number);
  }

  hasBigint(integer: bigint): boolean {
    return this.numbers.some((number) => number <= integer && number >= integer);
  }

  hasText(text: string): boolean {
    return this.#texts.size > 0 && this.#texts.has(text.trim());
  }
}
