import type { Block, Kernel } from "../engines/block.js";
import { SPARE } from "../engines/memory-map.js";
import { describe } from "../input/describe.js";
import { compileCopy, copyTest, OwnCopies } from "../input/own-copies.js";
import { isList } from "../input/plain.js";
import { anything, callable, checkOptions, listOf, refusal, text } from "../input/rules.js";
import type { Derived, Fold } from "./declaration.js";
import { ordered } from "./order.js";
import { EMPTY } from "./result.js";
import { copyCell, type Merge, state as toState } from "./state.js";

type State = number | number[];

interface Definition {
  name: string;
  uses?: unknown[];
  init(): unknown;
  add(state: State, value: number): unknown;
  merge?(a: State, b: State): unknown;
  finalize(...state: State[]): unknown;
}

const DERIVED_RULES = { name: text, uses: listOf(anything), finalize: callable };
const FOLD_RULES = { name: text, init: callable, add: callable, merge: callable, finalize: callable };
const RESULT = { fill: NaN, type: "float64", noNanForm: true } as const;

/** Checks a user's custom reduction and turns it into a declaration. */
export function customReduction(given: Record<string, unknown>): Derived | Fold {
  const derived = given.uses !== undefined;
  checkOptions(given, derived ? DERIVED_RULES : FOLD_RULES, "func, a custom reduction,", "func.");
  text(given.name, "func.name");
  for (const key of derived ? ["finalize"] : ["init", "add", "finalize"]) callable(given[key], `func.${key}`);
  const definition = given as unknown as Definition;
  const { name, uses } = definition;
  const finalize = (state: State[]): number => {
    const result = definition.finalize(...state);
    if (typeof result === "number") return result;
    throw refusal(`what finalize of func ${describe(name)} returns`, result, "a number");
  };
  if (!uses) return customFold(definition, finalize);
  if (uses.length === 0)
    throw new RangeError(`uses of func ${describe(name)} is empty; name at least one function`);
  return { ...RESULT, kind: "derived", name, uses, finalize };
}

// Adds a block to the cells before `spare`. Returns the first result that is no state, in a list. The loop uses nothing
// but its arguments, so that its source can be compiled again.
function addAll(
  definition: Pick<Definition, "add">,
  { codes, values }: Pick<Block, "codes" | "values">,
  state: Float64Array,
  count: number,
  listLength: number | undefined,
  spare: number,
): [unknown] | undefined {
  const width = (listLength ?? 1) + 1;
  for (let i = 0; i < count; i++) {
    const at = codes[i] * width;
    if (at >= spare) continue;
    if (listLength === undefined) {
      const result = definition.add(state[at + 1], values[i]);
      if (typeof result !== "number") return [result];
      state[at + 1] = result;
    } else {
      const list: number[] = [];
      for (let slot = 1; slot < width; slot++) list.push(state[at + slot]);
      const result = definition.add(list, values[i]) as unknown[];
      if (!(Array.isArray(result) || ArrayBuffer.isView(result)) || result.length !== listLength)
        return [result];
      for (let slot = 1; slot < width; slot++) {
        const number = result[slot - 1];
        if (typeof number !== "number") return [result];
        state[at + slot] = number;
      }
    }
    state[at]++;
  }
  return undefined;
}

const canCopy = copyTest(addAll, (copy) => {
  const block = { codes: new Int32Array(1), values: new Float64Array(1) };
  return copy({ add: () => "" }, block, new Float64Array(2), 1, undefined, 2)?.[0] === "";
});
const copies = new OwnCopies<typeof addAll>(canCopy);

function refuseRounded({ codes, values, rest }: Block, count: number, cells: number, name: string): void {
  for (let i = 0; i < count; i++) {
    if (rest[i] === 0 || codes[i] >= cells || Number.isNaN(values[i])) continue;
    throw new RangeError(
      `values has ${BigInt(values[i]) + BigInt(rest[i])}n, which no number equals, but func ${describe(name)} keeps its state in numbers; use a callback, which gets bigints`,
    );
  }
}

// A cell is [count, ...the user's state].
function customFold(definition: Definition, finalize: (state: State[]) => number): Fold {
  const start = definition.init();
  const listed = isList(start);
  const length = listed ? start.length : 1;
  const width = length + 1;

  const load = (state: Float64Array, at: number): State => {
    if (!listed) return state[at + 1];
    const list: number[] = [];
    for (let slot = 1; slot < width; slot++) list.push(state[at + slot]);
    return list;
  };
  const save = (state: Float64Array | number[], at: number, result: unknown, step: string): void => {
    let fits = !listed || (isList(result) && result.length === length);
    for (let slot = 0; fits && slot < length; slot++) {
      const number = listed ? (result as unknown[])[slot] : result;
      if (typeof number === "number") state[at + 1 + slot] = number;
      else fits = false;
    }
    if (fits) return;
    const needs = listed ? `a list of ${length} numbers` : "a number";
    throw refusal(`what ${step} of func ${describe(definition.name)} returns`, result, needs);
  };

  const source = Function.prototype.toString.call(definition.add);
  const kernel: Kernel = (block, state, count) => {
    const run = copies.get(source, count, () => compileCopy(`${addAll}`)) ?? addAll;
    const unfit = run(
      definition,
      block,
      state,
      count,
      listed ? length : undefined,
      state.length - SPARE * width,
    );
    if (unfit) save([], 0, unfit[0], "add");
  };
  const exactKernel: Kernel = (block, state, count, ...others) => {
    refuseRounded(block, count, state.length / width - SPARE, name);
    kernel(block, state, count, ...others);
  };
  const merge: Merge = (into, at, from, fromAt) => {
    if (from[fromAt] === 0) return;
    if (into[at] === 0) {
      copyCell(into, at, from, fromAt, width);
      return;
    }
    save(into, at, definition.merge?.(load(into, at), load(from, fromAt)), "merge");
    into[at] += from[fromAt];
  };

  const identity = [0];
  save(identity, 0, start, "init");
  const { name } = definition;
  const slots = { count: 0, own: identity.slice(1) };
  const [narrow, wide] = [kernel, exactKernel].map((own) =>
    toState({
      name: `custom:${name}`,
      slots,
      kernel: own,
      merge: definition.merge && merge,
      merging: { mayThrow: true },
    }),
  );
  return {
    ...RESULT,
    kind: "fold",
    name,
    runsUserCode: true,
    options: ordered,
    state: ({ exact }) => (exact ? wide : narrow),
    finalize(state, cells, _state, { minCount }) {
      const values = new Float64Array(cells);
      const empty = new Uint8Array(cells);
      for (let cell = 0; cell < cells; cell++) {
        if (state[cell * width] < (minCount || 1)) empty[cell] = EMPTY;
        else values[cell] = finalize([load(state, cell * width)]);
      }
      return { values, empty };
    },
  };
}
