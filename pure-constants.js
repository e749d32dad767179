import { readFile } from "node:fs/promises";
import ts from "typescript";

const mayAct = (node) =>
  !ts.isFunctionLike(node) &&
  (ts.isCallLikeExpression(node) ||
    ts.isSpreadAssignment(node) ||
    ts.isSpreadElement(node) ||
    ts.isPropertyAccessExpression(node) ||
    ts.forEachChild(node, mayAct) === true);

const markPure = (source) =>
  ts
    .createSourceFile("", source, ts.ScriptTarget.Latest)
    .statements.filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) =>
      declarationList.declarations.flatMap(({ initializer }) => initializer ?? []),
    )
    .filter(mayAct)
    .reduceRight(
      (text, { pos, end }) =>
        `${text.slice(0, pos)} /* @__PURE__ */ (() => (${text.slice(pos, end)}))()${text.slice(end)}`,
      source,
    );

/**
 * An esbuild plugin that marks the value of each top-level constant as free of side effects. The package is one file,
 * from which a user's bundler can then leave out whatever a program does not reach.
 */
export const pureConstants = {
  name: "pure constants",
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, async ({ path }) => ({
      contents: markPure(await readFile(path, "utf8")),
      loader: "ts",
    }));
  },
};
