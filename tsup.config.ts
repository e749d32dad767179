import { resolve } from "node:path";
import { defineConfig, type Options } from "tsup";

const entry = { index: "src/index.ts", parallel: "src/parallel/node.ts", bullmq: "src/bullmq/index.ts" };
const shared: Options = { target: "es2022", format: "esm", splitting: false, removeNodeProtocol: false };

// An uncaught error prints its whole line of source, so lines are short.
const shortLines: Options["esbuildOptions"] = (options) => {
  options.lineLimit = 200;
};

// Parsing is most of the time that loading takes, so what Node runs directly is minified. Names stay, for stack traces.
const node: Options = {
  ...shared,
  minify: "terser",
  terserOptions: {
    sourceMap: true,
    compress: false,
    keep_fnames: true,
    keep_classnames: true,
    format: { max_line_len: 400 },
  },
  sourcemap: true,
  noExternal: ["ndarray"],
  esbuildPlugins: [
    {
      name: "ndarray-on-demand",
      setup(build) {
        const standIn = resolve("src/output/ndarray-on-demand.ts");
        build.onResolve({ filter: /^ndarray$/ }, ({ path, importer }) =>
          importer === standIn ? { path, external: true } : { path: standIn },
        );
      },
    },
  ],
};
// Importing node:module takes a millisecond or two, which Node 20.16 and later can skip.
const withRequire =
  'const { createRequire } = process.getBuiltinModule?.("module") ?? (await import("node:module"));' +
  "const require = (name) => createRequire(import.meta.url)(name);";

// These import nothing, so that they load from a script tag too.
const browser: Options = {
  ...shared,
  minify: true,
  esbuildOptions: shortLines,
  outDir: "dist/browser",
  platform: "browser",
  noExternal: ["ndarray"],
  banner: {
    js: "/*! MIT licence. May include ndarray and iota-array, (c) Mikola Lysenko, and is-buffer, (c) Feross Aboukhadijeh, also MIT. */",
  },
};

export default defineConfig([
  { ...shared, entry, dts: true },
  { ...node, entry, format: "cjs", dts: true },
  { ...node, entry: { "index.node": entry.index }, banner: { js: withRequire } },
  {
    ...browser,
    entry: {
      index: entry.index,
      parallel: "src/parallel/web.ts",
      "ndarray-groupies-worker": "src/parallel/worker-web.ts",
    },
  },
  { ...browser, entry: { index: entry.index }, format: "iife", globalName: "ndarrayGroupies" },
]);
