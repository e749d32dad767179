// Compiles the AssemblyScript kernels and writes their bytes as a TypeScript module.
// Hex gzips smaller than base64, which would spell each repeated instruction in three ways.
import { writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

let binary;
const { error, stderr } = await asc.main(
  [
    "src/engines/wasm/assembly/index.ts",
    ...["--outFile", "kernels.wasm", "--optimizeLevel", "3", "--noAssert", "--lowMemoryUnused"],
    ...["--enable", "simd", "--runtime", "stub", "--importMemory", "--noExportMemory"],
  ],
  {
    writeFile(_name, contents) {
      binary = contents;
    },
  },
);
if (error) throw new Error(`${error.message}\n${stderr}`);

writeFileSync(
  "src/engines/wasm/binary.ts",
  `// Written by scripts/build-wasm.js.\nexport const BINARY: string = "${Buffer.from(binary).toString("hex")}";\n`,
);
