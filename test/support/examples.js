// Runs the code in the docs. A line `expression; // text` must show as that text, where "…" stands
// for anything, and a `text` block after the code is what it prints.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, runModule } from "./processes.js";

export const readText = (path) => readFileSync(join(ROOT, path), "utf8");

export function codeBlocks(path, language) {
  return [...readText(path).matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map(
    ([, code]) => code,
  );
}

function show(value) {
  const list = (items) => `[${Array.from(items, show).join(", ")}]`;
  const nest = (index) =>
    index.length === value.shape.length
      ? value.get(...index)
      : Array.from({ length: value.shape[index.length] }, (_, i) => nest([...index, i]));
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) return list(value);
  if (ArrayBuffer.isView(value)) return `${value.constructor.name} ${list(value)}`;
  if (value.stride) return `NdArray ${list(nest([]))}`;
  return `{ ${Object.entries(value)
    .map(([key, item]) => `${key}: ${show(item)}`)
    .join(", ")} }`;
}

export async function expectShown(evaluate, expected) {
  const shown = await evaluate().then(show, (error) => `${error.name}: ${error.message}`);
  const pattern = expected.split("…").map((part) => part.replace(/[.*+?^${}()|[\]\\]/g, "\\$&"));
  if (!new RegExp(`^${pattern.join(".*")}$`).test(shown)) {
    process.exitCode = 1;
    console.error(`${evaluate}\n  documented: ${expected}\n  actual:     ${shown.slice(0, 400)}`);
  }
}

/** Runs code as one module, and returns what it printed. The shown text may also stand on the next line. */
export function runExample(code, options) {
  const checked = code.replace(
    /^(?!const |let |import )(\S.*);(?: |\n)\/\/ (.*)$/gm,
    (_, expression, expected) =>
      `await expectShown(async () => (${expression}), ${JSON.stringify(expected)});`,
  );
  return runModule(`import { expectShown } from "./test/support/examples.js";\n${checked}`, [], options);
}
