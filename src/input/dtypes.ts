/**
 * An element type that a result can be given.
 *
 * @example
 * const dtype: DType = "int32";
 * aggregate([0, 0], [2, 3], { dtype }); // Int32Array [5]
 */
export type DType = keyof ArrayOfDType;

export interface ArrayOfDType {
  float64: Float64Array;
  float32: Float32Array;
  int8: Int8Array;
  int16: Int16Array;
  int32: Int32Array;
  uint8: Uint8Array;
  uint16: Uint16Array;
  uint32: Uint32Array;
  bigint64: BigInt64Array;
  biguint64: BigUint64Array;
}

/** The element type of an input. The two extra types can be read, but are not offered for results. */
export type ElementType = DType | "uint8_clamped" | "float16";
export type BigIntArray = BigInt64Array | BigUint64Array;
export type TypedArray = ArrayOfDType[DType] | Uint8ClampedArray;
export type NumberArray = Exclude<TypedArray, BigIntArray>;

const CLASS_NAMES: Record<ElementType, string> = {
  float64: "Float64Array",
  float32: "Float32Array",
  int8: "Int8Array",
  int16: "Int16Array",
  int32: "Int32Array",
  uint8: "Uint8Array",
  uint16: "Uint16Array",
  uint32: "Uint32Array",
  bigint64: "BigInt64Array",
  biguint64: "BigUint64Array",
  uint8_clamped: "Uint8ClampedArray",
  float16: "Float16Array",
};

const TYPES = Object.keys(CLASS_NAMES) as ElementType[];
const TYPE_BY_CLASS = new Map(TYPES.map((type) => [CLASS_NAMES[type], type]));

export const DTYPES = TYPES.slice(0, TYPES.indexOf("uint8_clamped"));

export const isElementType = (name: string): name is ElementType => Object.hasOwn(CLASS_NAMES, name);

/** The element type of a typed array from any realm; `undefined` for anything else. */
export function typeOfArray(value: unknown): ElementType | undefined {
  if (!ArrayBuffer.isView(value)) return undefined;
  return TYPE_BY_CLASS.get((value as TypedArray)[Symbol.toStringTag]);
}

type ArrayClass = new (from: number | ArrayBufferLike) => TypedArray;

/** A new typed array of a length, or over a buffer. */
export function newArray(type: ElementType, from: number | ArrayBufferLike): TypedArray {
  // Looked up by name because older runtimes have no Float16Array.
  return new (globalThis as unknown as Record<string, ArrayClass>)[CLASS_NAMES[type]](from);
}

export function isBigInt(type: string): boolean {
  return type === "bigint64" || type === "biguint64";
}

export function isFloat(type: string): boolean {
  return type === "float64" || type === "float32" || type === "float16";
}

/** The type in which sums and extremes of such elements are returned. */
export function valueType(type: ElementType): DType {
  return type === "float32" || isBigInt(type) ? (type as DType) : "float64";
}

/** The number that 16 raw bits of a half-precision float stand for. */
export function fromFloat16(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  const sign = bits & 0x8000 ? -1 : 1;
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1 + fraction) * ((1 << exponent) / 2 ** 15) : fraction * 2 ** -14);
}

/** The nearest half-precision float, with ties to even. */
export function roundToFloat16(number: number): number {
  const size = Math.abs(number);
  if (!(size < 65_520)) return number * Infinity;
  // A double as large as `shift` has no digits below the float's last, so the addition rounds.
  const shift = 2 ** Math.max(Math.floor(Math.log2(size)), -14) * 2 ** 42;
  return Math.sign(number) * (size + shift - shift);
}

export function toTyped(labels: readonly unknown[], type: ElementType): TypedArray {
  const array = newArray(type, labels.length);
  array.set(labels as never);
  return array;
}
