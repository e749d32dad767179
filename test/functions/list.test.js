import { expect, test } from "vitest";
import { isElementwise } from "../../src/functions/declaration.ts";
import { ELEMENTWISE, ELEMENTWISE_NAMES, REDUCTIONS } from "../../src/functions/list.ts";

test("a query knows every function of each element by name, and takes no reduction for one", () => {
  const namesIn = (list) => Object.values(list).flatMap(({ name, aliases = [] }) => [name, ...aliases]);
  for (const name of namesIn(ELEMENTWISE)) expect(name).toMatch(ELEMENTWISE_NAMES);
  for (const name of namesIn(REDUCTIONS)) expect(name).not.toMatch(ELEMENTWISE_NAMES);
  expect(Object.values(ELEMENTWISE).every(isElementwise)).toBe(true);
  expect(Object.values(REDUCTIONS).some(isElementwise)).toBe(false);
});
