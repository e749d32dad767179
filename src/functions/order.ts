import { anything } from "../input/rules.js";
import type { Numbers } from "../types/inputs.js";
import type { InputOption, Partitioned, Task } from "./declaration.js";
import type { SecondInput } from "./state.js";

export const ORDER: SecondInput = { name: "orderBy", isExact: true };

export const ordered = {
  /** For a function that depends on order: a number or a time per code, by which each group's elements are taken. */
  orderBy: { rule: anything, fallback: false, input: ORDER } as InputOption<Numbers>,
} as const;

/** The difference in `orderBy` between two indices of a partition. */
export function elapsed({ second: { orderBy }, orderRest }: Partitioned, from: number, to: number): number {
  return orderBy[to] - orderBy[from] + (orderRest ? orderRest[to] - orderRest[from] : 0);
}

/** Whether a task must get its elements sorted by `orderBy`. A state that reads `orderBy` itself needs no sorting. */
export function needsSorting(task: Task): boolean {
  const { declaration, options } = task;
  return (
    options.orderBy === true && !(declaration.kind === "fold" && declaration.state(task).reads === ORDER)
  );
}
