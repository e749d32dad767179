// Bundles the pool's two workers, and writes their text as a TypeScript module. The WebAssembly binaries would be a
// third of each worker, and the calling thread has the binaries already. So the text leaves the binaries out, and
// `withBinaries` adds them when a worker starts.

import { writeFileSync } from "node:fs";
import { build } from "esbuild";
import { pureConstants } from "../../pure-constants.js";

const binariesAsGlobals = {
  name: "binaries",
  setup({ onLoad }) {
    onLoad({ filter: /wasm.binary\.ts$/ }, () => ({
      contents: "export const [CORE, KEYS, ARRAYS] = BINARIES;",
    }));
  },
};

const lines = ["// Written by build.js."];
for (const [name, entry, platform] of [
  ["NODE_WORKER", "worker-node", "node"],
  ["WEB_WORKER", "worker-web", "browser"],
]) {
  const { outputFiles } = await build({
    entryPoints: [`src/parallel/${entry}.ts`],
    platform,
    format: "iife",
    target: "es2022",
    bundle: true,
    minify: true,
    write: false,
    plugins: [binariesAsGlobals, pureConstants],
  });
  lines.push(`export const ${name}: string = ${JSON.stringify(outputFiles[0].text)};`);
}
writeFileSync("src/parallel/worker-text.ts", `${lines.join("\n")}\n`);
