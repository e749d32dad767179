import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { aggregate, transform } from "../../src/index.ts";
import { ALL_NAMES, calls, requiredOptions, toleranceFor } from "../support/cases.js";
import { attempt, dense, expectSame } from "../support/compare.js";
import { reference } from "../support/reference.js";

const RUNS_PER_FUNCTION = fc.readConfigureGlobal().numRuns / 4;

function expectReference(run, call, func, perElement) {
  const expected = attempt(() => reference(call.plain, { ...call.options, func }, perElement));
  const [js, wasm] = ["js", "wasm"].map((engine) =>
    attempt(() => run(call.groupIdx, call.values, { ...call.options, func, engine })),
  );
  if (expected.error) {
    expect(expected.error).toBeInstanceOf(RangeError);
    expect(js.error?.message).toMatch(/cannot hold|does not fit/);
    expect(wasm.error).toEqual(js.error);
    return;
  }
  expect(js.error ?? wasm.error).toBeUndefined();
  expectSame(js.value, expected.value, toleranceFor(func));
  const [a, b] = [js, wasm].map(({ value }) => dense(value).data);
  if (func !== "array") expect(a.findIndex((x, i) => !Object.is(x, b[i]))).toBe(-1);
}

describe("in every form, container and type, both engines give the reference's result, with the same bits", () => {
  test.each(ALL_NAMES)("%s", (func) => {
    const property = fc.property(calls(fc.constant([func])), (call) =>
      expectReference(aggregate, call, func, false),
    );
    fc.assert(property, {
      numRuns: RUNS_PER_FUNCTION,
      seed: fc.readConfigureGlobal().seed + ALL_NAMES.indexOf(func),
    });
  });
});

test("transform gives each element its group's result", () => {
  const one = fc.constantFrom(...ALL_NAMES.filter((name) => name !== "array")).map((name) => [name]);
  fc.assert(fc.property(calls(one), (call) => expectReference(transform, call, call.funcs[0], true)));
});

test("a list of functions gives what each gives alone", () => {
  const lists = fc.uniqueArray(fc.constantFrom(...ALL_NAMES), { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(
      calls(lists),
      fc.constantFrom("js", "wasm"),
      ({ groupIdx, values, options, funcs, plain }, engine) => {
        const expected = attempt(() => funcs.map((func) => reference(plain, { ...options, func })));
        const run = () => aggregate(groupIdx, values, { ...options, func: funcs, engine });
        if (expected.error) return void expect(run).toThrow(RangeError);
        const record = run();
        expect(Object.keys(record)).toEqual(funcs);
        for (const [i, func] of funcs.entries())
          expectSame(record[func], expected.value[i], toleranceFor(func));
      },
    ),
  );
});

test("the engines round arbitrary doubles alike", () => {
  const rows = fc.array(fc.tuple(fc.nat(3), fc.oneof(fc.double(), fc.double({ min: -9, max: 9 }))), {
    maxLength: 200,
    size: "max",
  });
  const func = ALL_NAMES.filter((name) => !requiredOptions(name) && !name.includes("bit"));
  fc.assert(
    fc.property(rows, fc.boolean(), (pairs, sorted) => {
      if (sorted) pairs.sort((a, b) => a[0] - b[0]);
      const args = [pairs.map(([label]) => label), pairs.map(([, value]) => value)];
      expect(aggregate(...args, { func, engine: "wasm" })).toEqual(
        aggregate(...args, { func, engine: "js" }),
      );
    }),
  );
});

test("custom reductions and callbacks agree with the built-in functions that they imitate", () => {
  const derived = { name: "mean", uses: ["sum", "len"], finalize: (sum, len) => sum / len };
  const stateful = {
    name: "mean",
    init: () => [0, 0],
    add: ([s, n], x) => [s + x, n + 1],
    finalize: ([s, n]) => s / n,
  };
  const callback = (list) => list.reduce((sum, x) => sum + x, 0) / list.length;
  fc.assert(
    fc.property(calls(fc.constant(["median"]), { merges: true }), ({ groupIdx, values, options, plain }) => {
      fc.pre(!plain.Input.name.startsWith("Big"));
      const expected = reference({ ...plain, Input: Float64Array }, { ...options, func: "mean" });
      for (const func of [derived, stateful, callback]) {
        expectSame(aggregate(groupIdx, values, { ...options, func, dtype: "float64" }), expected, 1e-12);
      }
    }),
  );
});
