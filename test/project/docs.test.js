import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import * as library from "ndarray-groupies";
import ts from "typescript";
import { expect, test } from "vitest";
import { ALL_NAMES } from "../support/cases.js";
import { codeBlocks, readText, runExample } from "../support/examples.js";
import { ROOT } from "../support/processes.js";
import { baseName } from "../support/reference.js";

const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`);
// As GitHub makes them from headings.
const anchorsOf = (page) =>
  [...readText(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
const PAGES = ["README.md", ...filesIn("docs", ".md")];
const SOURCES = filesIn("src", ".ts");

// The cluster tests run the BullMQ page, and the browser tests the HTML blocks.
test.each(PAGES.filter((page) => codeBlocks(page, "js").length > 0 && page !== "docs/bullmq.md"))(
  "the examples in %s give what they show",
  (page) => {
    expect(runExample(codeBlocks(page, "js").join("\n"))).toBe(codeBlocks(page, "text").join("").trim());
  },
);

test.each([
  ["docs/types.md", "ts"],
  ["docs/recipes.md", "js"],
])("the code in %s compiles as strict TypeScript", (page, language) => {
  const file = join(ROOT, "test/probe.ts");
  const options = {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    types: [],
    skipLibCheck: true,
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => (name === file ? codeBlocks(page, language).join("") : ts.sys.readFile(name));
  expect(host.readFile(file)).toContain("ndarray-groupies");
  expect(
    ts.getPreEmitDiagnostics(ts.createProgram([file], options, host)).map(({ messageText }) => messageText),
  ).toEqual([]);
});

test("the README's example is the one that npm runs", () => {
  expect(codeBlocks("README.md", "js")[0]).toBe(readText("docs/examples/flights.js"));
});

test("the examples in doc comments give what they show", () => {
  const examples = SOURCES.filter((path) => !path.includes("bullmq"))
    .flatMap((path) => [...readText(path).matchAll(/@example\n(.*?)\*\//gs)])
    .map(([, code]) => code.replace(/^ *\* ?/gm, ""))
    // The others are type annotations, with nothing to run.
    .filter((code) => /^(?!type ).*; \/\/ /m.test(code) && !/^const \w+:/.test(code));
  for (const name of Object.keys(library)) expect(examples.join()).toContain(`${name}(`);
  const imports = `import { ${Object.keys(library)} } from "ndarray-groupies"; import { createPool } from "ndarray-groupies/parallel";`;
  expect(runExample(`${imports}\n${examples.map((code) => `{\n${code}\n}`).join("\n")}`)).toBe("");
});

test("every function is in the API's table, and every link leads somewhere", () => {
  for (const name of ALL_NAMES) expect(readText("docs/api.md")).toContain(`\`${baseName(name)}\``);
  for (const page of PAGES) {
    for (const [, path, anchor] of readText(page).matchAll(/\]\((?!https:)([^)#]+)(?:#([^)]+))?\)/g)) {
      const target = join(dirname(page), path);
      expect(existsSync(join(ROOT, target)), `${page} links to ${path}`).toBe(true);
      if (anchor) expect(anchorsOf(target), `${page} links to ${path}`).toContain(anchor);
    }
  }
});
