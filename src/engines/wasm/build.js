// Compiles the AssemblyScript kernels and writes their bytes as a TypeScript module. The kernels for
// keys are a binary of their own, which a bundle of `aggregate` leaves out.
import { writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

// Hex gzips smaller than base64, which would spell each repeated instruction in three ways.
async function compileToHex(entry) {
  let binary;
  const { error, stderr } = await asc.main(
    [
      `src/engines/wasm/assembly/${entry}.ts`,
      ...["--outFile", "kernels.wasm", "--optimizeLevel", "3", "--noAssert"],
      ...["--enable", "simd", "--runtime", "stub", "--importMemory", "--noExportMemory"],
      // It warns of vectors crossing to JavaScript at any `export`, though ours only cross between files.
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
  return Buffer.from(binary).toString("hex");
}

const lines = ["// Written by build.js."];
for (const [name, entry] of Object.entries({ CORE: "index", KEYS: "keys/index" })) {
  lines.push(`export const ${name}: string = "${await compileToHex(entry)}";`);
}
writeFileSync("src/engines/wasm/binary.ts", `${lines.join("\n")}\n`);
