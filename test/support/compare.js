import { expect } from "vitest";
import { indicesOf } from "./reference.js";

/** A flat result or an ndarray as its shape and its elements in row-major order. */
export function dense(result) {
  if (!result.shape) return { shape: [result.length], data: result };
  return {
    shape: result.shape,
    data: result.data.constructor.from(indicesOf(result.shape), (index) => result.get(...index)),
  };
}

/** An ndarray as nested plain arrays. */
export function nested(array, index = []) {
  if (index.length === array.shape.length) return array.get(...index);
  return Array.from({ length: array.shape[index.length] }, (_, i) => nested(array, [...index, i]));
}

/** Expects equal lists, with numbers allowed to differ by `tolerance`, relative to them or to 1. */
export function expectClose(actual, expected, tolerance = 1e-12) {
  expect(actual.length).toBe(expected.length);
  for (let i = 0; i < actual.length; i++) {
    const [a, b] = [actual[i], expected[i]];
    if (a === b || (Number.isFinite(b) && Math.abs(a - b) <= tolerance * Math.max(1, Math.abs(b)))) continue;
    if (!Object.is(a, b)) expect(a, `element ${i}`).toEqual(b);
  }
}

/** Expects the same shape, array class and elements. */
export function expectSame(result, expected, tolerance) {
  const actual = dense(result);
  expect(actual.shape).toEqual(expected.shape);
  expect(actual.data.constructor).toBe(expected.data.constructor);
  expectClose(
    actual.data,
    expected.data,
    actual.data instanceof Float32Array && tolerance ? 1e-6 : tolerance,
  );
}

/** `{ value }` or `{ error }`. */
export function attempt(run) {
  try {
    return { value: run() };
  } catch (error) {
    return { error };
  }
}
