// The page's own code, with its small inputs replaced by the fixture's, against pandas.
import { expect, test } from "vitest";
import { codeBlocks } from "../support/examples.js";
import { readJson } from "../support/fixtures.js";
import { runModule } from "../support/processes.js";

const { inputs, expected } = readJson("../fixtures/recipes.json");

function withInputs(code) {
  return Object.entries(inputs).reduce((text, [name, value]) => {
    const declaration = new RegExp(`^const ${name} = [^;]*;`, "m");
    expect(text).toMatch(declaration);
    return text.replace(declaration, `const ${name} = ${JSON.stringify(value)};`);
  }, code);
}

const PRINT = `
  import { tableFromIPC } from "apache-arrow";
  const plain = (_, value) => (ArrayBuffer.isView(value) || value?.get ? toNested(value) : value);
  const { channels } = heatMap.initialize();
  const plotted = cells.map((_, i) => ({ region: channels.y.value[i], product: channels.x.value[i], amount: channels.fill.value[i] }));
  console.log(JSON.stringify({ ${Object.keys(expected)}, plotted, stored: tableFromIPC(bytes).toArray() }, plain));`;

const actual = JSON.parse(runModule(withInputs(codeBlocks("docs/recipes.md", "js").join("\n")) + PRINT));

const nearly = (value) =>
  JSON.parse(JSON.stringify(value), (_, item) => (typeof item === "number" ? expect.closeTo(item, 9) : item));

test.each(Object.keys(expected))("%s is what Python gives", (name) => {
  expect(actual[name]).toEqual(nearly(expected[name]));
});

test("Plot's channels and Arrow's bytes hold pandas' results", () => {
  const { region, n, mean } = expected.columns;
  expect(actual.plotted).toEqual(expected.cells);
  expect(actual.stored).toEqual(nearly(region.map((name, i) => ({ region: name, n: n[i], mean: mean[i] }))));
});

test("the live window drops its oldest summary, and shows an outage as zeros", () => {
  const code = codeBlocks("docs/recipes.md", "js").join("\n");
  const counts = runModule(`${code}
    let rows;
    for (let period = 30; period < 100; period++) {
      if (period < 95) recent[0].add(Array.from({ length: period }, () => ({ at: 10_000 * period + 1 })));
      rows = turn(10_000 * (period + 1) + 3000);
    }
    console.log(JSON.stringify([recent.length, ...rows.map(({ n }) => n)]));`);
  expect(JSON.parse(counts)).toEqual([32, ...Array.from({ length: 30 }, (_, i) => (i < 25 ? 70 + i : 0))]);
});
