import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { ROOT } from "./support/processes.js";

const EXPORTS = {
  "ndarray-groupies": [
    ...[
      "aggregate",
      "aggregateChunks",
      "bin",
      "coarsen",
      "columnsOf",
      "createAccumulator",
      "createKeyedAccumulator",
      "createSummary",
      "datePart",
      "factorize",
      "groupBy",
    ],
    ...[
      "labelContiguous",
      "multiArange",
      "relabelGroupsMasked",
      "relabelGroupsUnique",
      "resample",
      "rolling",
      "seasons",
      "stepCount",
      "stepIndices",
      "summarize",
      "summarizeChunks",
      "toNested",
      "toNumbers",
      "toTimes",
      "transform",
      "unpack",
    ],
  ],
  "ndarray-groupies/parallel": ["createPool"],
  "ndarray-groupies/bullmq": ["aggregateOnQueue", "createQueueWorker", "summarizeOnQueue"],
};

// Every export is kept for good, so adding one is a decision.
test.each(Object.entries(EXPORTS))("%s exports just what it did", async (entry, names) => {
  expect(Object.keys(await import(entry)).sort()).toEqual(names);
  expect(Object.keys(createRequire(ROOT)(entry)).sort()).toEqual(names);
});

test("a browser bundle of aggregate is at most 58 kB gzipped, and holds no grouper or accumulator", async () => {
  const stdin = { contents: 'export { aggregate } from "ndarray-groupies";', resolveDir: ROOT };
  const [{ text }] = (await build({ stdin, bundle: true, minify: true, format: "esm", write: false }))
    .outputFiles;
  expect(gzipSync(text).length).toBeLessThanOrEqual(58_000);
  expect(text).toMatch(/nearest/);
  expect(text).not.toMatch(
    /timeZone|dayOfYear|JFMAM|observed|includeOuter|dropMissing|boundary|checksum|center|AbortSignal|\\d\{4\}|boolean:0/,
  );
});
