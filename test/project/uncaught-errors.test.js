import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ROOT } from "../support/processes.js";

const CALLS = {
  "ndarray-groupies": ["aggregate([-1], [1])", /RangeError: groupIdx at position 0 is -1.*at readGroupIdx/s],
  "ndarray-groupies/parallel": [
    "createPool({ workers: 0 })",
    /RangeError: workers must be.*at (\w+\.)?checkOptions/s,
  ],
  "ndarray-groupies/bullmq": [
    "createQueueWorker(1)",
    /TypeError: queue must be.*at (\w+\.)?createQueueWorker/s,
  ],
};

test.each(["module", "commonjs"].flatMap((type) => Object.keys(CALLS).map((entry) => [entry, type])))(
  "an uncaught error from %s in a %s is a few lines, with its message and real function names",
  (entry, type) => {
    const [call, message] = CALLS[entry];
    const library = type === "module" ? `(await import("${entry}"))` : `require("${entry}")`;
    const { stderr } = spawnSync(process.execPath, [`--input-type=${type}`, "--eval", `${library}.${call}`], {
      cwd: ROOT,
      encoding: "utf8",
    });
    expect(stderr.length).toBeLessThan(4000);
    expect(stderr).toMatch(message);
  },
);

test.each(readdirSync(`${ROOT}dist`).filter((name) => /\.c?js$/.test(name)))(
  "in %s, no long line holds code that could throw",
  (name) => {
    const lines = readFileSync(`${ROOT}dist/${name}`, "utf8").split("\n");
    const isOneString = (line) => /^;?(var |exports\.)[\w$]+ ?= ?["'`]/.test(line) && /["'`];?$/.test(line);
    expect(
      lines
        .filter(
          (line) =>
            line.length > 1000 &&
            !isOneString(line) &&
            !/^;?(import|export)\{[\w$, ]*\}(from"[^"]+")?;?$/.test(line),
        )
        .map((line) => line.slice(0, 60)),
    ).toEqual([]);
  },
);
