import { expect, test } from "vitest";
import * as library from "../../src/index.ts";
import { dense, expectClose } from "../support/compare.js";
import { fromNested, readJson } from "../support/fixtures.js";

const exported = { ...library };
const { data, cases } = readJson("../fixtures/aggregate.json");

for (const { source, call, args, options, expected } of cases) {
  test(`${call}(${args}, ${JSON.stringify(options)}) equals ${source}`, () => {
    for (const engine of ["js", "wasm"]) {
      const last = options.func ? [{ ...options, weights: data[options.weights], engine }] : [];
      const result = exported[call](...args.map((name) => data[name] ?? name), ...last);
      const ours = typeof result === "number" ? { shape: [], data: [result] } : dense(result);
      const theirs = fromNested(expected);
      expect(ours.shape).toEqual(theirs.shape);
      expectClose(ours.data, theirs.data);
    }
  });
}
