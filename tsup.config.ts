import { readFile, writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import { defineConfig, type Options } from "tsup";
import { pureConstants } from "./pure-constants.js";
import { NODE_WORKER } from "./src/parallel/worker-text.js";

const entry = { index: "src/index.ts", parallel: "src/parallel/node.ts", bullmq: "src/bullmq/index.ts" };
const lite = { lite: "src/lite/index.ts" };
const shared: Options = { target: "es2022", format: "esm", splitting: false, removeNodeProtocol: false };

// Node's worker is a whole copy of the core as text, so both module formats load one file of it.
const WORKER_TEXT = "./worker-text.cjs";

/** Has a bundle load `ndarray` from `path`, and the worker's text from its own file. */
const loading = (path: string): Options => ({
  noExternal: ["ndarray"],
  esbuildPlugins: [
    {
      name: "loaded apart",
      setup({ onResolve, onLoad }) {
        onResolve({ filter: /^ndarray$/ }, () => ({ path, external: true }));
        onResolve({ filter: /worker-text\.js$/ }, () => ({ path: WORKER_TEXT, external: true }));
        // Each file takes Node a millisecond to load. If every entry point reaches all of the core, the core is one file.
        onResolve({ filter: /^core$/ }, () => ({ path: resolve(entry.index), sideEffects: true }));
        onLoad({ filter: /(parallel.node|bullmq.index)\.ts$/ }, async (file) => ({
          contents: `import "core";${await readFile(file.path, "utf8")}`,
          loader: "ts",
        }));
      },
    },
    pureConstants,
  ],
});

// The declarations are built once, for CommonJS, and the ES modules pass them on.
async function writeSharedFiles(): Promise<void> {
  for (const name of Object.keys({ ...entry, ...lite }))
    await writeFile(`dist/${name}.d.ts`, `export * from "./${name}.cjs";\n`);
  await writeFile(`dist/${WORKER_TEXT}`, `exports.NODE_WORKER = ${JSON.stringify(NODE_WORKER)};\n`);
}

// The entry points share their code. Parsing is most of the time that loading takes, so the code is minified. An
// uncaught error prints its line and its stack, so lines are short and functions keep their names.
const library: Options = {
  ...shared,
  entry,
  splitting: true,
  minify: "terser",
  terserOptions: {
    // Inlining would undo the pure constants, and joining would put code that can throw on the long line of a binary.
    compress: { inline: false, join_vars: false, reduce_funcs: false, sequences: false, side_effects: false },
    keep_fnames: true,
    keep_classnames: true,
    // Bundlers need the annotations to leave out what a program does not import.
    format: { max_line_len: 400, preserve_annotations: true },
  },
};

// These import nothing, so that they load from a script tag too.
const browser: Options = {
  ...shared,
  minify: true,
  esbuildPlugins: [pureConstants],
  esbuildOptions(options) {
    options.lineLimit = 200;
  },
  outDir: "dist/browser",
  platform: "browser",
  noExternal: ["ndarray"],
  banner: {
    js: "/*! MIT licence. May include ndarray and iota-array, (c) Mikola Lysenko, and is-buffer, (c) Feross Aboukhadijeh, also MIT. */",
  },
};

// Importing node:module takes a millisecond or two, which Node 20.16 and later can skip.
const withRequire =
  'const { createRequire } = process.getBuiltinModule?.("module") ?? (await import("node:module"));' +
  "const require = (name) => createRequire(import.meta.url)(name);";
const onDemand = { "ndarray-on-demand": "src/output/ndarray-on-demand.ts" };

export default defineConfig([
  // `#ndarray` is in package.json: `ndarray` itself for a bundler, and for Node a stand-in that loads it on demand.
  { ...library, ...loading("#ndarray"), onSuccess: writeSharedFiles },
  // Without `treeshake`, tsup would turn the shared code into CommonJS with a tool that also makes every `?.` a call.
  {
    ...library,
    ...loading("./ndarray-on-demand.cjs"),
    format: "cjs",
    treeshake: true,
    dts: { entry: { ...entry, ...lite } },
  },
  { ...shared, entry: lite, format: ["esm", "cjs"] },
  { ...shared, entry: onDemand, banner: { js: withRequire } },
  { ...shared, entry: onDemand, format: "cjs", footer: { js: "module.exports = module.exports.default;" } },
  {
    ...browser,
    entry: {
      index: entry.index,
      parallel: "src/parallel/web.ts",
      "ndarray-groupies-worker": "src/parallel/worker-web.ts",
    },
  },
  { ...browser, entry: { index: entry.index }, format: "iife", globalName: "ndarrayGroupies" },
  { ...browser, entry: lite, banner: {}, format: ["esm", "iife"], globalName: "ndarrayGroupiesLite" },
]);
