import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/*.test.js"],
    setupFiles: ["test/support/setup.js"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    typecheck: { enabled: true, include: ["test/*.test-d.ts"], tsconfig: "test/tsconfig.json" },
  },
});
