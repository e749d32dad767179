import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const shared = { setupFiles: ["test/support/setup.js"], testTimeout: 300_000, hookTimeout: 600_000 };
const typecheck = { enabled: true, include: ["test/types/*.test-d.ts"], tsconfig: "test/tsconfig.json" };
// These take minutes, or need git's history, Redis, browsers or the npm registry.
const SLOW = ["grid", "release", "cluster", "browser", "package"];
const useBullmq5 = `--import=${new URL("test/cluster/use-bullmq-5.js", import.meta.url)}`;

// Coverage sees only the source, so for it the package's names lead there.
const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));
const alias = process.argv.includes("--coverage")
  ? {
      "ndarray-groupies/parallel": source("parallel/node.ts"),
      "ndarray-groupies/lite": source("lite/index.ts"),
      "ndarray-groupies/bullmq": source("bullmq/index.ts"),
      "ndarray-groupies": source("index.ts"),
    }
  : {};

export default defineConfig({
  test: {
    maxWorkers: "100%",
    coverage: {
      include: ["src/**/*.ts"],
      exclude: ["src/engines/wasm/assembly"],
      reporter: ["text", "json"],
    },
    projects: [
      {
        resolve: { alias },
        test: {
          ...shared,
          name: "unit",
          include: ["test/**/*.test.js"],
          exclude: SLOW.map((name) => `test/${name}`),
          typecheck,
        },
      },
      ...SLOW.map((name) => ({
        test: { ...shared, name, include: [`test/${name}/*.test.js`], fileParallelism: name !== "cluster" },
      })),
      {
        resolve: { alias: { bullmq: "bullmq5" } },
        test: {
          ...shared,
          name: "cluster-bullmq-5",
          include: ["test/cluster/failures.test.js"],
          execArgv: [useBullmq5],
          env: { NODE_OPTIONS: useBullmq5, BULLMQ_MAJOR: "5" },
        },
      },
    ],
  },
});
