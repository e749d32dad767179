import { wordsOf } from "../typed.js";
import { type ArrowColumn, arrowTypeName, bitsOf, Chunks } from "./column.js";

/** The signed integer of `width` words that is element `index` of an array. */
export function integerAt(words: Int32Array, width: number, index: number): bigint {
  let exact = BigInt(words[(index + 1) * width - 1]);
  for (let i = (index + 1) * width - 2; i >= index * width; i--)
    exact = (exact << 32n) + BigInt(words[i] >>> 0);
  return exact;
}

/** Every digit of each element of a column of decimals, or of 64-bit times in milliseconds. */
export function exactText(column: ArrowColumn): (position: number) => string {
  const { type } = column;
  const chunks = new Chunks(column, "column");
  const scale = arrowTypeName(type) === "Decimal" ? (type.scale ?? 0) : 3 * ((type.unit ?? 1) - 1);
  return (position) => {
    const chunk = chunks.find(position);
    const integer = integerAt(
      wordsOf(chunks.list[chunk].values),
      bitsOf(type) / 32,
      position - chunks.starts[chunk],
    );
    if (scale <= 0) return String(integer * 10n ** BigInt(-scale));
    const digits = String(integer < 0n ? -integer : integer).padStart(scale + 1, "0");
    return `${integer < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`.replace(
      /\.?0*$/,
      "",
    );
  };
}
