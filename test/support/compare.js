import { expect } from "vitest";
import { indicesOf } from "./reference.js";

/** A flat result or an ndarray as its shape and its elements in row-major order. */
export function dense(result) {
  if (!result.shape) return { shape: [result.length], data: result };
  const { shape, stride, offset } = result;
  const isInOrder = shape.every(
    (_, axis) => stride[axis] === (stride[axis + 1] ?? 1) * (shape[axis + 1] ?? 1),
  );
  if (isInOrder && offset === 0 && result.data.length === result.size) return { shape, data: result.data };
  return { shape, data: result.data.constructor.from(indicesOf(shape), (index) => result.get(...index)) };
}

/** An ndarray as nested plain arrays. */
export function nested(array, index = []) {
  if (index.length === array.shape.length) return array.get(...index);
  return Array.from({ length: array.shape[index.length] }, (_, i) => nested(array, [...index, i]));
}

/**
 * Expects equal lists, with numbers allowed to differ by a relative `tolerance`. A result that may
 * cancel to nearly 0 takes `{ relative, scale }`, and is then judged as if it were at least `scale`.
 */
export function expectClose(actual, expected, tolerance = 1e-12) {
  const { relative = tolerance, scale = 0 } = tolerance;
  if (actual.length !== expected.length) expect(actual.length).toBe(expected.length);
  for (let i = 0; i < actual.length; i++) {
    const [a, b] = [actual[i], expected[i]];
    if (a === b || Object.is(a, b)) continue;
    const isNumber = typeof a === "number" && Number.isFinite(b);
    if (!(isNumber && Math.abs(a - b) <= relative * Math.max(scale, Math.abs(b))))
      expect(a, `element ${i}`).toEqual(b);
  }
}

/** Expects the very same items. A failed `toEqual` would take minutes to print a long list. */
export function expectEqualLists(actual, expected) {
  expect(actual.length).toBe(expected.length);
  const at = actual.findIndex((item, i) => !Object.is(item, expected[i]));
  expect(actual[at], `element ${at}`).toBe(expected[at]);
}

/** Expects the same shape, array class and elements. */
export function expectSame(result, expected, tolerance) {
  const actual = dense(result);
  expect(actual.shape).toEqual(expected.shape);
  expect(actual.data.constructor).toBe(expected.data.constructor);
  const rounds = actual.data instanceof Float32Array && tolerance;
  expectClose(actual.data, expected.data, rounds ? { ...tolerance, relative: 1e-6 } : tolerance);
}

/** Runs many checks to their end, and lists the first few that failed by name. */
export function failuresOf() {
  const found = [];
  let count = 0;
  const check = (name, run) => {
    count++;
    return run().catch((error) => found.length < 20 && found.push(`${name}: ${error.message.slice(0, 200)}`));
  };
  return { check, found, count: () => count };
}

/** `{ value }` or `{ error }`. */
export function attempt(run) {
  try {
    return { value: run() };
  } catch (error) {
    return { error };
  }
}
