import { expect, test } from "vitest";
import { aggregate, createAccumulator } from "../../src/index.ts";
import { expectClose } from "../support/compare.js";
import { readJson } from "../support/fixtures.js";

const { offsets, logits, logsumexp, softmax } = readJson("../fixtures/bits.json");

test("logsumexp and softmax give what scipy gives, where exp would overflow", () => {
  expect(Math.max(...logits)).toBeGreaterThan(710);
  expectClose(aggregate({ offsets }, logits, "logsumexp"), logsumexp, { relative: 1e-14, scale: 1 });
  expectClose(aggregate({ offsets }, logits, "softmax"), softmax, { relative: 1e-14, scale: 1e-290 });
});

test("logsumexp merges through bytes, a value at a time", () => {
  const merged = createAccumulator("logsumexp");
  for (const [at, logit] of logits.entries()) {
    const group = offsets.findLastIndex((start) => start <= at);
    merged.merge(createAccumulator("logsumexp").add([group], [logit]).toBytes());
  }
  expectClose(merged.result(), logsumexp, { relative: 1e-14, scale: 1 });
});

test("logsumexp keeps a tiny term, and takes infinities", () => {
  const values = [0, -50, -Infinity, -Infinity, Infinity, Infinity, -Infinity, 3];
  expect([...aggregate({ offsets: [0, 2, 4, 6, 8, 8] }, values, "logsumexp")]).toEqual([
    Math.exp(-50),
    -Infinity,
    Infinity,
    3,
    -Infinity,
  ]);
});
