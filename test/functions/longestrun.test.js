import { expect, test } from "vitest";
import { aggregate } from "../../src/index.ts";
import { readJson } from "../support/fixtures.js";

const { offsets, flags, longestrun } = readJson("../fixtures/bits.json");

test("longestrun gives the longest of scipy's labelled runs", () => {
  expect([...aggregate({ offsets }, flags, "longestrun")]).toEqual(longestrun);
});
