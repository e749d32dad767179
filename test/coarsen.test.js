import fc from "fast-check";
import ndarray from "ndarray";
import { describe, expect, test } from "vitest";
import { coarsen } from "../src/index.ts";
import { dense } from "./support/compare.js";
import { flatten, indicesOf } from "./support/reference.js";

describe("coarsen", () => {
  test("each window holds the elements that xarray's rules give it", () => {
    const axes = fc.array(fc.tuple(fc.integer({ min: 0, max: 9 }), fc.integer({ min: 1, max: 4 })), {
      minLength: 1,
      maxLength: 3,
    });
    fc.assert(
      fc.property(
        axes,
        fc.constantFrom("trim", "pad"),
        fc.constantFrom("left", "right"),
        (list, boundary, side) => {
          const shape = list.map(([length]) => length);
          const windows = list.map(([length, width]) => {
            const indices = Array.from({ length }, (_, i) => i);
            const cut = [];
            while (indices.length >= (boundary === "trim" ? width : 1))
              cut.push(side === "left" ? indices.splice(0, width) : indices.splice(-width));
            return side === "left" ? cut : cut.reverse();
          });
          const counts = windows.map((cut) => cut.length);
          const all = indicesOf(shape);
          const expected = indicesOf(counts).map((cell) =>
            all
              .filter((index) => index.every((i, axis) => windows[axis][cell[axis]].includes(i)))
              .map((index) => flatten(index, shape)),
          );
          const result = coarsen(
            ndarray(
              all.map((_, i) => i),
              shape,
            ),
            list.map(([, width]) => width),
            { func: "array", boundary, side },
          );
          expect(dense(result)).toEqual({ shape: counts, data: expected });
        },
      ),
    );
  });

  test("flat values give a flat mean, across blocks too", () => {
    const means = coarsen(
      Float32Array.from({ length: 9000 }, (_, i) => i),
      [3],
    );
    expect(means).toStrictEqual(Float32Array.from({ length: 3000 }, (_, i) => 3 * i + 1));
  });
});

test.each(["left", "right"])("a padded width of any size takes the whole axis, from the %s", (side) => {
  const { data } = coarsen(
    [
      [1, 2, 3],
      [4, 5, 6],
    ],
    [Number.MAX_SAFE_INTEGER, 1],
    { boundary: "pad", side },
  );
  expect([...data]).toEqual([2.5, 3.5, 4.5]);
});
