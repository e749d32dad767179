import ts from "typescript";
import { expect, test } from "vitest";
import { file, serviceFor } from "../support/language-service.js";

const text = `import { aggregate, type FuncName, groupBy, summarize } from "../dist/index.js";
export let name: FuncName;
aggregate([0], [1], "maen");
aggregate([0], [1], {  });
declare const flights: Flight[];
interface Flight { origin: string; delay: number }
groupBy([0]).rows({ late: [[1], "maen"] });
groupBy([0]).columns({ late: [[1], { func: "maen" }] });
groupBy([0]).rows({ late: [[1], { func: "mean", wieghts: [1] }] });
summarize(flights, { results: { late: ["delay", "maen"] } });
summarize(flights, { results: { late: ["delay", { func: "mean", wieghts: "delay" }] } });
summarize(flights, { parse: { delay: "number", dealy: "number" } });
summarize(flights, { where: { delay: 3, orign: "ORD" } });
summarize(flights, { where: { dealy: 3 } });
summarize(flights, { where: { delay: { gte: 0, below: 9 } } });
summarize(flights, { where: { delay: { gte: "soon" } } });
summarize(flights, { results: { n: { func: "len", where: { origin: 42 } } } });
summarize(flights, { by: "orign" });
summarize(flights, { results: { late: ["dealy", "mean"] } });`;
const service = serviceFor(text);

test("names show as themselves, in a hover and in the error for a misspelt one", () => {
  expect(
    ts.displayPartsToString(service.getQuickInfoAtPosition(file, text.indexOf("name:")).displayParts),
  ).toMatch(/^let name: "\w+" \| "/);
  const [{ messageText }] = service.getSemanticDiagnostics(file);
  expect(ts.flattenDiagnosticMessageText(messageText, "")).toMatch(/parameter of type '[^']*"argmax" \| /);
});

test("every option is offered with its doc comment", () => {
  const at = text.indexOf("{  }") + 2;
  const names = service.getCompletionsAtPosition(file, at).entries.map(({ name }) => name);
  for (const name of ["func", "size", "ddof", "q", "method", "reverse", "weights", "compensated"]) {
    expect(names).toContain(name);
    expect(
      ts.displayPartsToString(service.getCompletionEntryDetails(file, at, name).documentation),
      name,
    ).not.toBe("");
  }
});

test("a misspelt column is a short error that suggests the nearest", () => {
  const [key, column] = service
    .getSemanticDiagnostics(file)
    .slice(-2)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"));
  expect(key).toMatch(/Did you mean '"origin"'\?$/);
  expect(column).toMatch(/Did you mean '"delay"'\?$/);
  for (const message of [key, column]) expect(message.length).toBeLessThan(800);
});

test("a misspelt function, option or parsed column, or an unsuitable condition, is an error of a line or two that names it", () => {
  const messages = service
    .getSemanticDiagnostics(file)
    .slice(1, -2)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"));
  const typos = [
    "maen",
    "maen",
    "wieghts",
    "maen",
    "wieghts",
    "dealy",
    "orign",
    "dealy",
    "below",
    "'string'",
    "Condition<string>",
  ];
  expect(messages).toEqual(typos.map((typo) => expect.stringContaining(typo)));
  for (const message of messages) expect(message.length, message).toBeLessThan(450);
});

test("what lite does not take is a type error that names the main entry point", () => {
  const calls = [
    'aggregate([0], [1], "sem")',
    'aggregate([0], [1], { func: "sem" })',
    'aggregate([0], [1], ["sum"])',
    'summarize(rows, { results: { n: ["k", { func: "sem" }] } })',
    'summarize(rows, { results: { all: ["name", (list) => list.join()] } })',
    "aggregate([0], [1], { weights: [1] })",
    'aggregate([0], [1], { func: "quantile", q: [0.5] })',
    "aggregate([0], [[1]])",
    "aggregate([0], new BigInt64Array(1))",
    'aggregate([0], ["a"], "first")',
    "aggregate({ offsets: [0] }, [1])",
    "summarize({ k: [1] }, {})",
    'summarize(rows, { by: "k", totals: "cube" })',
    "summarize(rows, { where: { k: 1 } })",
    'summarize(rows, { by: { k: { of: "k", bin: [0, 1] } } })',
    'summarize(rows, { by: "id" })',
    'summarize(rows, { sort: "dictionary" })',
    'summarize(rows, { results: { n: { func: "len" } } })',
    'summarize(rows, { results: { n: ["k", "sem"] } })',
    'summarize(rows, { results: { n: ["k", { func: "sum", fillValue: 0 }] } })',
  ];
  const head =
    'import { aggregate, summarize } from "../dist/lite.js"; declare const rows: { k: number; id: bigint; name: string }[];';
  const errors = serviceFor([head, ...calls].join("\n")).getSemanticDiagnostics(file);
  const messageAt = (line) =>
    errors
      .filter((error) => error.file.getLineAndCharacterOfPosition(error.start).line === line)
      .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))
      .join();
  for (const [i, call] of calls.entries()) expect.soft(messageAt(i + 1), call).toContain("NeedsImportFrom");
});
