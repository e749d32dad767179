import { defineConfig } from "vitest/config";

const shared = { setupFiles: ["test/support/setup.js"], testTimeout: 300_000, hookTimeout: 600_000 };
const typecheck = { enabled: true, include: ["test/*.test-d.ts"], tsconfig: "test/tsconfig.json" };

export default defineConfig({
  test: {
    projects: [
      { test: { ...shared, name: "unit", include: ["test/*.test.js"], typecheck } },
      // These need git's history, Redis, browsers or the npm registry.
      ...["release", "cluster", "browser", "package"].map((name) => ({
        test: { ...shared, name, include: [`test/${name}/*.test.js`] },
      })),
    ],
  },
});
