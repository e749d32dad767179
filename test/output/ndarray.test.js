import "@tensorflow/tfjs-backend-cpu";
import { expect, test } from "vitest";
import { runModule } from "../support/processes.js";

test("an N-d result can be cloned where eval is barred", () => {
  const code = `import { aggregate } from "ndarray-groupies";
    const grid = aggregate([[0], [1]], [5]);
    console.log("transpose" in grid, grid.get(0, 1), String(aggregate([0], structuredClone(grid), { axis: 0 }).data));`;
  expect(runModule(code, ["--disallow-code-generation-from-strings"])).toBe("false 5 0,5");
});
