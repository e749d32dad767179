import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { readText } from "../support/examples.js";
import { ROOT } from "../support/processes.js";

async function bundleOf(name, entry = "ndarray-groupies") {
  const stdin = {
    contents: `export ${name === "*" ? name : `{ ${name} }`} from "${entry}";`,
    resolveDir: ROOT,
  };
  const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: "esm", write: false });
  return outputFiles[0].text;
}

test("a browser bundle of summarize is under 105 kB gzipped, and holds no function of each element", async () => {
  const text = await bundleOf("summarize");
  expect(gzipSync(text).length).toBeLessThan(105_000);
  expect(text).not.toMatch(/halfLife|"dense"|rsorted/);
});

test("the lite entry point is 3 kB gzipped for aggregate and 5.5 kB in all, and imports and compiles nothing", async () => {
  expect(gzipSync(await bundleOf("aggregate", "ndarray-groupies/lite")).length).toBeLessThan(3000);
  expect(gzipSync(await bundleOf("aggregate, summarize", "ndarray-groupies/lite")).length).toBeLessThan(5500);
  for (const file of ["lite.js", "lite.cjs", "browser/lite.js", "browser/lite.global.js"])
    expect(readText(`dist/${file}`)).not.toMatch(
      /^import\b|import\(|require\(|WebAssembly|\bFunction\(|\beval\b/m,
    );
});

test("the manual's table says what each import weighs", async () => {
  const rows = [
    ...readText("docs/platforms.md").matchAll(/^\| (`.+`) \| `(ndarray-groupies.*)` \| ([\d.]+) \|$/gm),
  ];
  expect(rows.length).toBeGreaterThan(5);
  for (const [row, names, entry, listed] of rows) {
    const weight = gzipSync(await bundleOf(names.replaceAll("`", ""), entry)).length / 1000;
    expect.soft(Math.abs(weight / listed - 1), `${row} weighs ${weight}`).toBeLessThan(0.03);
  }
});

test("a browser bundle of aggregate is under 64 kB gzipped, and holds no grouper or accumulator", async () => {
  const text = await bundleOf("aggregate");
  expect(gzipSync(text).length).toBeLessThan(64_000);
  expect(text).toMatch(/nearest/);
  expect(text).not.toMatch(
    /timeZone|dayOfYear|JFMAM|observed|includeOuter|dropMissing|boundary|checksum|center|AbortSignal|\\d\{4\}/,
  );
});
