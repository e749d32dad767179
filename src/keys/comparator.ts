import { refusal } from "../input/rules.js";
import type { Key } from "../types/inputs.js";

/**
 * Orders two labels, as the argument of an array's `sort` does. It never meets `null`, and never merges two labels.
 *
 * @example
 * const natural: Comparator<string> = new Intl.Collator("en", { numeric: true }).compare;
 */
export type Comparator<Label = Key> = {
  // Declared as a method, so that a comparator may annotate its labels with a narrower type.
  compare(a: Label, b: Label): number;
}["compare"];

/** The indices of some labels in a comparator's order. Ties keep their order, and `null` comes last. */
export function orderBy(labels: readonly unknown[], compare: Comparator<never>, name: string): number[] {
  const ordering = (a: unknown, b: unknown): number => {
    if (a === null || b === null) return +(a === null) - +(b === null);
    let sign: unknown;
    try {
      sign = compare(a as never, b as never);
    } catch (cause) {
      throw new Error(`${name} threw while it compared two labels: ${(cause as Error)?.message ?? cause}`, {
        cause,
      });
    }
    if (typeof sign === "bigint") return Number(sign);
    if (typeof sign !== "number" || Number.isNaN(sign))
      throw refusal(`what ${name} returns`, sign, "a negative number, 0 or a positive number");
    return sign;
  };
  return labels.map((_, i) => i).sort((a, b) => ordering(labels[a], labels[b]));
}
