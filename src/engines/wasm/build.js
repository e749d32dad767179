// Compiles the AssemblyScript kernels and writes their bytes as a TypeScript module. The kernels for
// keys are a binary of their own, which a bundle of `aggregate` leaves out, and so are those for windows. A query needs
// neither those nor the ones for arrays.
import { writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

async function compile(entry) {
  let binary;
  const { error, stderr } = await asc.main(
    [
      `src/engines/wasm/assembly/${entry}.ts`,
      ...["--outFile", "kernels.wasm", "--optimizeLevel", "3", "--converge", "--noAssert"],
      ...["--enable", "simd", "--runtime", "stub", "--importMemory", "--noExportMemory"],
      // The compiler warns at every `export` that vectors cannot cross to JavaScript, but these vectors only cross
      // between files.
      ...["--disableWarning", "112"],
    ],
    {
      writeFile(_name, contents) {
        binary = contents;
      },
    },
  );
  const printed = stderr.toString().trim();
  if (error || printed) throw new Error(`${error?.message ?? "The compiler warns:"}\n${printed}`);
  return Buffer.from(binary);
}

// One character for a byte below 86, and two for any other. That gzips smaller than hex, and than base64, which would
// spell each repeated instruction in three ways. Adding 3 first makes 253, which starts each SIMD instruction, a short
// one. `decode` in load.ts reads the text.
const spell = (bytes) =>
  Array.from(bytes, (byte) => (byte + 3) % 256)
    .map((byte) => ["", "#", "%"][Math.floor(byte / 86)] + String.fromCharCode(40 + (byte % 86)))
    .join("")
    .replaceAll("\\", "~");

const core = await compile("index");
const keys = await compile("keys/index");
const arrays = await compile("arrays");
const windows = await compile("windows");
const names = [core, keys, arrays, windows]
  .flatMap((binary) => WebAssembly.Module.exports(new WebAssembly.Module(binary)))
  .map(({ name }) => `"${name}"`);
const lines = [
  "// Written by build.js.",
  // The type makes a misspelt kernel a compile error.
  `export type KernelName = ${[...new Set(names)].join(" | ")};`,
  `export const CORE: string = "${spell(core)}";`,
  `export const KEYS: string = "${spell(keys)}";`,
  `export const ARRAYS: string = "${spell(arrays)}";`,
  `export const WINDOWS: string = "${spell(windows)}";`,
];
writeFileSync("src/engines/wasm/binary.ts", `${lines.join("\n")}\n`);
