import { defineConfig, type Options } from "tsup";

const shared: Options = { target: "es2022", splitting: false, removeNodeProtocol: false };

export default defineConfig([
  {
    ...shared,
    entry: { index: "src/index.ts", parallel: "src/parallel/node.ts", bullmq: "src/bullmq/index.ts" },
    format: ["esm", "cjs"],
    dts: true,
    shims: true,
  },
  { ...shared, entry: { worker: "src/parallel/worker-node.ts" }, format: "esm" },
  // These import nothing, so that they load from a script tag as well as through a bundler.
  {
    ...shared,
    entry: { index: "src/index.ts", parallel: "src/parallel/web.ts", worker: "src/parallel/worker-web.ts" },
    outDir: "dist/browser",
    format: "esm",
    platform: "browser",
    noExternal: ["ndarray"],
    minify: true,
  },
  {
    ...shared,
    entry: { index: "src/index.ts" },
    outDir: "dist/browser",
    format: "iife",
    globalName: "ndarrayGroupies",
    platform: "browser",
    minify: true,
  },
]);
