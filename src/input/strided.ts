import { bracket, describe } from "./describe.js";
import { type TypedArray, typeOfArray } from "./dtypes.js";
import { checkInputShape, MAX_DIMENSIONS } from "./limits.js";
import { accessorStore, isList, isSequence, plainStore, sequenceStore } from "./plain.js";
import { isObject, listOf, numberThat, type Rule, refusal, wholeNumber } from "./rules.js";
import type { Store } from "./store.js";
import { float16Store, typedStore } from "./typed.js";
import { type Geometry, type Origin, rowMajor, View } from "./view.js";

type Fields = Record<string, unknown>;

const anyWhole = numberThat(Number.isSafeInteger, "a whole number");
const lengths = listOf(wholeNumber(0));
const steps = listOf(anyWhole);

// Element types whose `data` holds something other than one plain number per element.
const UNREADABLE = /^(complex|[<>|]?c\d+$|u?int4$|bfloat|float8|datetime|timedelta)/;
const HALF = /^(float16|[<>|]?f2)$/;

export function isStrided(value: unknown): value is Fields {
  return isObject(value) && "data" in value && ("shape" in value || "dims" in value);
}

/** Reads scijs, stdlib, zarrita, npyjs, numpy-ts and ONNX arrays by their fields. */
export function stridedView(array: Fields, origin: Origin): View {
  const { name } = origin;
  if (typeof array.dataSync === "function") {
    throw new TypeError(
      `${name} is a tensor whose data must be fetched; pass { data: tensor.dataSync(), shape: tensor.shape }`,
    );
  }
  const geometry = readGeometry(array, name);
  const { store, length } = readData(array, name);
  const { shape, stride, offset } = geometry;
  let lowest = offset;
  let highest = offset;
  shape.forEach((size, axis) => {
    lowest += Math.min(0, (size - 1) * stride[axis]);
    highest += Math.max(0, (size - 1) * stride[axis]);
  });
  if (!shape.includes(0) && (lowest < 0 || highest >= length)) {
    throw new RangeError(
      `${name} reaches outside its data: shape ${bracket(shape)}, stride ${bracket(stride)} and ` +
        `offset ${offset} need indices ${lowest} to ${highest}, but data has length ${length}`,
    );
  }
  return new View(store, geometry, origin);
}

function numbers(list: unknown, rule: Rule, name: string): number[] {
  // Copying one entry more than the limit is enough for the check that follows to refuse the shape.
  const copy = isList(list) ? Array.prototype.slice.call(list, 0, MAX_DIMENSIONS + 1) : list;
  rule(copy, name);
  return copy as number[];
}

function readGeometry(array: Fields, name: string): Geometry {
  const shape = numbers(array.shape ?? array.dims, lengths, `${name}.shape`);
  checkInputShape(name, shape);
  const given = array.stride ?? array.strides;
  let stride: number[];
  if (given !== undefined && shape.length > 0) stride = numbers(given, steps, `${name}.stride`);
  else if (array.fortranOrder) stride = rowMajor([...shape].reverse()).reverse();
  else stride = rowMajor(shape);
  if (stride.length !== shape.length) {
    throw new RangeError(
      `${name} has shape ${bracket(shape)} but stride ${bracket(stride)}; it needs one stride per axis`,
    );
  }
  // numpy-ts keeps a slice's offset on its storage alone.
  const offset = array.offset ?? (isObject(array.storage) ? array.storage.offset : undefined) ?? 0;
  anyWhole(offset, `${name}.offset`);
  return { shape, stride, offset: offset as number };
}

function readData(array: Fields, name: string): { store: Store; length: number } {
  const declared = [array.dtype, array.type].find((field) => typeof field === "string") ?? "";
  if (UNREADABLE.test(declared)) {
    throw new TypeError(
      `${name} has element type ${describe(declared)}, which cannot be read as real numbers`,
    );
  }
  const { data } = array;
  const type = typeOfArray(data);
  if (type) {
    const store = typedStore(name, data as TypedArray, type);
    const rawHalves = type === "uint16" && HALF.test(declared);
    return {
      store: rawHalves ? float16Store(data as Uint16Array) : store,
      length: (data as TypedArray).length,
    };
  }
  if (Array.isArray(data)) return { store: plainStore(data), length: data.length };
  if (isObject(data) && typeof data.get === "function" && typeof data.length === "number") {
    const { get, length } = data;
    return { store: accessorStore(length, (index) => get.call(data, index)), length };
  }
  if (isSequence(data)) return { store: sequenceStore(data, name), length: data.length };
  throw refusal(`${name}.data`, data, "a typed array, an array, or an object with get and length");
}
