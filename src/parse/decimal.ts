import { describe } from "../input/describe.js";

/** The decimal mark. Naming the mark also allows thousands separators. */
export type DecimalMark = "." | ",";

const [PLUS, MINUS, POINT, COMMA, ZERO, LOWER_E] = [43, 45, 46, 44, 48, 101];
// A double holds any 15 digits and these powers of ten exactly, so one division rounds correctly.
const MOST_EXACT_DIGITS = 15;
const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/** How a file writes its numbers. */
export interface Notation {
  readonly decimal?: DecimalMark | undefined;
  /** The texts that may stand beside a number, longest first. */
  readonly symbols?: readonly string[] | undefined;
  /** How many places the point moves to the right. */
  readonly shift?: number | undefined;
}

// Spreadsheets write no-break and thin spaces, and typographic apostrophes and minus signs. Thousands are parted in
// threes, or as in India in twos before the last three. No pattern can match a digit in two ways, so each takes linear time.
const UNGROUPED = /^[-+−]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const grouped = (mark: string, other: string): RegExp => {
  const separator = `([${other} '’\u00a0\u2009\u202f])`;
  const whole = String.raw`\d+|[1-9]\d{0,2}${separator}\d{3}(?:\1\d{3})*|[1-9]\d?${separator}(?:\d\d\2)+\d{3}`;
  return new RegExp(String.raw`^[-+−]?(?:(?:${whole})(?:[${mark}]\d*)?|[${mark}]\d+)(?:e[-+]?\d+)?$`, "i");
};
const GROUPED = { ".": grouped(".", ","), ",": grouped(",", ".") };
const INFINITY = /^[-+−]?inf(?:inity)?$/i;
// "5,-" is a whole amount on a German price tag, and a negative one in a ledger.
const DASH_FOR_CENTS = /\d[.,][-−–]/;
// No number has more characters than this, but for padding and needless digits.
const LONGEST_EXPLAINED = 400;

/** Whether trimmed text is one of the words that stand for a missing value. */
export const isMissingWord = (text: string): boolean => /^(na|n\/a|nan|null)?$/i.test(text);

// Reads a number as programs write one, with no padding and no separators. Any other text gives NaN.
function readPlain(text: string, mark: number, shift: number): number {
  const { length } = text;
  if (length === 0) return NaN;
  const sign = text.charCodeAt(0);
  let mantissa = 0;
  let digits = 0;
  let markAt = -1;
  for (let at = sign === MINUS || sign === PLUS ? 1 : 0; at < length; at++) {
    const code = text.charCodeAt(at);
    if (code >= ZERO && code <= ZERO + 9 && digits < MOST_EXACT_DIGITS) {
      mantissa = 10 * mantissa + (code - ZERO);
      digits++;
    } else if (code === mark && markAt < 0) markAt = digits;
    else {
      // `Number` reads longer numbers and exponents. A digit came first, so the text is not hexadecimal or "Infinity".
      const continues = digits === MOST_EXACT_DIGITS || (digits > 0 && (code | 32) === LOWER_E);
      return continues && mark === POINT && shift === 0 ? Number(text) : NaN;
    }
  }
  if (digits === 0) return NaN;
  const places = (markAt < 0 ? 0 : digits - markAt) - shift;
  if (places > MOST_EXACT_DIGITS || places < -MOST_EXACT_DIGITS) return NaN;
  const size = places > 0 ? mantissa / POWERS_OF_TEN[places] : mantissa * POWERS_OF_TEN[-places | 0];
  return sign === MINUS ? -size : size;
}

// A number's digits, less one symbol and one sign: a plus or a minus in front, a minus behind, or brackets.
function withoutSymbol(text: string, symbols: readonly string[]): string | undefined {
  let [rest, sign, hasSymbol] = [text, "", false];
  for (; ; rest = rest.trim()) {
    const symbol = hasSymbol ? undefined : symbols.find((one) => rest.startsWith(one) || rest.endsWith(one));
    const [first, last] = [rest[0], rest[rest.length - 1]];
    if (symbol) {
      // In "Rs.500" the point may end the symbol, or begin the number.
      if (/\p{L}$/u.test(symbol) && rest.startsWith(`${symbol}.`)) return undefined;
      rest = rest.startsWith(symbol) ? rest.slice(symbol.length) : rest.slice(0, -symbol.length);
      hasSymbol = true;
    } else if (sign) break;
    else if (first === "(" && last === ")") [rest, sign] = [rest.slice(1, -1), "-"];
    else if (first === "-" || first === "−" || first === "+") [rest, sign] = [rest.slice(1), first];
    else if (last === "-" || last === "−") [rest, sign] = [rest.slice(0, -1), "-"];
    else break;
  }
  // A spreadsheet's accounting format writes zero as a dash beside the symbol.
  if (hasSymbol && rest === "" && sign === "-" && !text.includes("(")) return "0";
  return /^[\d.,]/.test(rest) && !DASH_FOR_CENTS.test(text) ? sign + rest : undefined;
}

const marksThatFit = (text = ""): DecimalMark[] =>
  ([".", ","] as const).filter((mark) => GROUPED[mark].test(text));

function whyNoNumber(text: string, { decimal, symbols }: Notation): string {
  if (DASH_FOR_CENTS.test(text))
    return "has a dash after its decimal mark, which may stand for no cents or for a minus; replace the dash";
  const fitting = marksThatFit(symbols ? withoutSymbol(text, symbols) : text);
  if (fitting.length === 0) {
    const symbol = /[^\d\s.,'’()+−\p{Pd}]+(?:(?<=\p{L})\.)?/u.exec(text.slice(0, LONGEST_EXPLAINED))?.[0];
    const hasSymbol = marksThatFit(withoutSymbol(text, symbol ? [symbol] : [])).length > 0;
    const asSymbol = symbol
      ? `; if ${describe(symbol)} is a currency or a unit that may be dropped, ${symbols ? "add it to symbol" : `pass symbol: ${describe(symbol)}`}`
      : '; if it is a negative amount, pass its currency as symbol, such as "$"';
    return `is not a decimal number${decimal ? ` with decimal "${decimal}"` : ""}${hasSymbol ? asSymbol : ""}; if it stands for no data, list it in missingValue`;
  }
  if (decimal)
    return `does not fit decimal "${decimal}", where thousands are parted in threes; pass decimal: "${fitting[0]}" if that is the file's decimal mark`;
  const remedy =
    fitting.length === 1 ? `"${fitting[0]}"` : '"." or ",", whichever is the file\'s decimal mark';
  return `has a comma or a thousands separator; pass decimal: ${remedy}`;
}

/** The number that text spells, NaN if the text says "missing", and otherwise what is wrong with the text. */
export function parseDecimal(given: string, notation: Notation): number | string {
  const { decimal, symbols, shift = 0 } = notation;
  const mark = decimal === "," ? COMMA : POINT;
  const plain = readPlain(given, mark, shift);
  if (Number.isFinite(plain)) return plain;
  const trimmed = given.trim();
  const text = (symbols && withoutSymbol(trimmed, symbols)) ?? trimmed;
  const bare = text === given ? NaN : readPlain(text, mark, shift);
  if (Number.isFinite(bare)) return bare;
  if (isMissingWord(text)) return NaN;
  const match = (decimal ? GROUPED[decimal] : UNGROUPED).exec(text);
  if (!match)
    return INFINITY.test(text) ? (/^[-−]/.test(text) ? -Infinity : Infinity) : whyNoNumber(trimmed, notation);
  const separator = match[1] ?? match[2];
  const spelt = (separator ? text.replaceAll(separator, "") : text).replace(",", ".").replace("−", "-");
  const number = Number(spelt);
  if (!Number.isFinite(number)) return "is too large for a number";
  if (shift === 0 || number === 0) return number;
  const [digits, exponent = 0] = spelt.split(/e/i);
  return Number(`${digits}e${Number(exponent) + shift}`);
}

/** As `parseDecimal`, but plain digits from 2^53 on give a bigint, and text that is no number gives `undefined`. */
export function parseExactly(text: string, notation: Notation = {}): number | bigint | undefined {
  const number = parseDecimal(text, notation);
  if (typeof number === "string") return undefined;
  return Math.abs(number) >= 2 ** 53 && /^\s*-?\d+\s*$/.test(text) ? BigInt(text) : number;
}
