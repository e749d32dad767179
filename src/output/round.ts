import type { RawResult } from "../functions/result.js";

// Doubles from 2^52 on are whole. So adding that much rounds a smaller number, with ties to even.
function roundEven(number: number): number {
  const shift = number < 0 ? -(2 ** 52) : 2 ** 52;
  return Math.abs(number) < 2 ** 52 ? number + shift - shift : number;
}

/** Rounds each result to a whole number, in place. Ties go to the even number. */
export function roundResults({ values, rest, items }: RawResult): void {
  items?.forEach((item, i) => {
    if (typeof item === "number") items[i] = roundEven(item);
  });
  for (let i = 0; i < values.length; i++) {
    const whole = roundEven(values[i]);
    // The parity of the sum decides a tie, so an odd first part lends 1 to the second.
    if (rest) rest[i] = roundEven(values[i] - whole + rest[i] + (whole % 2)) - (whole % 2) || 0;
    values[i] = whole;
  }
}
