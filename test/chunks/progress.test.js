import "@tensorflow/tfjs-backend-cpu";
import { aggregateChunks } from "ndarray-groupies";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, expect, test } from "vitest";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

test("a call rejects if its onProgress does, even the last", async () => {
  const late = async ({ done, total }) => {
    await new Promise((resolve) => setTimeout(resolve, 5));
    if (done === total) throw new Error("no room on the screen");
  };
  const chunk = { groupIdx: [0], values: [1] };
  await expect(aggregateChunks([chunk, chunk], { onProgress: late })).rejects.toThrow("no room");
  await expect(pool.aggregate([0, 1], [1, 2], { onProgress: late })).rejects.toThrow("no room");
  function* endless() {
    for (;;) yield chunk;
  }
  await expect(aggregateChunks(endless(), { onProgress: () => late({}) })).rejects.toThrow("no room");
});
