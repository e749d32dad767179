import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { ROOT } from "../support/processes.js";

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
      "moving",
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
  "ndarray-groupies/lite": ["aggregate", "summarize"],
  "ndarray-groupies/parallel": ["createPool"],
  "ndarray-groupies/bullmq": ["aggregateOnQueue", "createQueueWorker", "summarizeOnQueue"],
};

// Every export is kept for good, so adding one is a decision.
test.each(Object.entries(EXPORTS))("%s exports just what it did", async (entry, names) => {
  expect(Object.keys(await import(entry)).sort()).toEqual(names);
  expect(Object.keys(createRequire(ROOT)(entry)).sort()).toEqual(names);
});
