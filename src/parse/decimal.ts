/** The decimal mark. Naming the mark also allows thousands separators. */
export type DecimalMark = "." | ",";

const [PLUS, MINUS, POINT, COMMA, ZERO, LOWER_E] = [43, 45, 46, 44, 48, 101];
// A double holds any 15 digits and these powers of ten exactly, so one division rounds correctly.
const MOST_EXACT_DIGITS = 15;
const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

// Spreadsheets write no-break and thin spaces, and typographic apostrophes and minus signs.
const UNGROUPED = /^[-+−]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i;
const GROUPED = {
  ".": /^[-+−]?(?:(?:\d+|[1-9]\d{0,2}([, '’\u00a0\u2009\u202f])\d{3}(?:\1\d{3})*)(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i,
  ",": /^[-+−]?(?:(?:\d+|[1-9]\d{0,2}([. '’\u00a0\u2009\u202f])\d{3}(?:\1\d{3})*)(?:,\d*)?|,\d+)(?:e[-+]?\d+)?$/i,
};

/** Whether trimmed text is one of the words that stand for a missing value. */
export const isMissingWord = (text: string): boolean => /^(na|n\/a|nan|null)?$/i.test(text);

// Reads a number as programs write one, with no padding and no separators. Any other text gives NaN.
function readPlain(text: string, mark: number): number {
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
      return continues && mark === POINT ? Number(text) : NaN;
    }
  }
  if (digits === 0) return NaN;
  const size = markAt < 0 ? mantissa : mantissa / POWERS_OF_TEN[digits - markAt];
  return sign === MINUS ? -size : size;
}

function whyNoNumber(text: string, decimal: DecimalMark | undefined): string {
  const fitting = ([".", ","] as const).filter((mark) => GROUPED[mark].test(text));
  if (fitting.length === 0)
    return `is not a decimal number${decimal ? ` with decimal "${decimal}"` : ""}; if it stands for no data, list it in missingValue`;
  if (decimal)
    return `does not fit decimal "${decimal}", where thousands are parted in threes; pass decimal: "${fitting[0]}" if that is the file's decimal mark`;
  const remedy =
    fitting.length === 1 ? `"${fitting[0]}"` : '"." or ",", whichever is the file\'s decimal mark';
  return `has a comma or a thousands separator; pass decimal: ${remedy}`;
}

/** The number that text spells, NaN if the text says "missing", and otherwise what is wrong with the text. */
export function parseDecimal(text: string, decimal: DecimalMark | undefined): number | string {
  const mark = decimal === "," ? COMMA : POINT;
  const plain = readPlain(text, mark);
  if (Number.isFinite(plain)) return plain;
  const trimmed = text.trim();
  if (trimmed.length < text.length) return parseDecimal(trimmed, decimal);
  if (isMissingWord(text)) return NaN;
  const match = (decimal ? GROUPED[decimal] : UNGROUPED).exec(text);
  if (!match) return whyNoNumber(text, decimal);
  const [, separator] = match;
  const number = Number(
    (separator ? text.replaceAll(separator, "") : text).replace(",", ".").replace("−", "-"),
  );
  return Number.isFinite(number) ? number : "is too large for a number";
}

/** As `parseDecimal`, but plain digits from 2^53 on give a bigint, and text that is no number gives `undefined`. */
export function parseExactly(text: string, decimal?: DecimalMark): number | bigint | undefined {
  const number = parseDecimal(text, decimal);
  if (typeof number === "string") return undefined;
  return Math.abs(number) >= 2 ** 53 && /^\s*-?\d+\s*$/.test(text) ? BigInt(text) : number;
}
