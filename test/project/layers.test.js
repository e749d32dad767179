import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { readText } from "../support/examples.js";
import { ROOT } from "../support/processes.js";

const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`);
const SOURCES = filesIn("src", ".ts");

test("imports run down the architecture page's list, never up", () => {
  const layers = [
    ...readText("docs/architecture.md")
      .split("## Layout")[1]
      .split("## ")[0]
      .matchAll(/^\| `([\w.]+)`/gm),
  ].map(([, name]) => name);
  expect(layers.toSorted()).toEqual(readdirSync(join(ROOT, "src")).sort());
  const layerOf = (path) => layers.indexOf(path.split(/[/\\]/)[1].replace(/\.js$/, ".ts"));
  for (const path of SOURCES) {
    for (const [, target] of readText(path).matchAll(
      /^(?!import type [^;]*types\/)(?:import|export) [^;]*from "(\.[^"]+)"/gm,
    )) {
      expect(layerOf(join(dirname(path), target)), `${path} imports ${target}`).toBeGreaterThanOrEqual(
        layerOf(path),
      );
    }
  }
});

test("no files import each other, directly or through others", () => {
  const importsOf = (path) =>
    [...readText(path).matchAll(/^(?:import|export) [^;]*from "(\.[^"]+)\.js"/gm)].map(([, target]) =>
      join(dirname(path), `${target}.ts`),
    );
  const cleared = new Set();
  const visit = (path, trail) => {
    if (cleared.has(path)) return;
    expect(trail, `${path} imports itself`).not.toContain(path);
    for (const target of importsOf(path)) visit(target, [...trail, path]);
    cleared.add(path);
  };
  for (const path of SOURCES) visit(join(path), []);
});
