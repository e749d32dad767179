import { expect, test } from "vitest";
import { aggregate } from "../../src/index.ts";

test("a large workspace that is used again holds nothing of its last call", () => {
  const codes = Int32Array.from({ length: 2 ** 20 }, (_, i) => 5 * i);
  for (const scale of [1, 2]) {
    const sums = aggregate(codes, scale);
    expect(sums.findIndex((sum, i) => sum !== (i % 5 ? 0 : scale))).toBe(-1);
  }
});
