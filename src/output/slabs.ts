import { withWorkspace } from "../engines/lending.js";
import { isElementwise, type Task, variantOf } from "../functions/declaration.js";
import { needsSorting } from "../functions/order.js";
import type { RawResult } from "../functions/result.js";
import { product } from "../input/limits.js";
import { allWithin, forEachTile, type Tile, tileLengths, within } from "../input/tiles.js";
import { measure } from "../layout/group-idx.js";
import type { Call } from "../run/call.js";
import { derive } from "../run/derive.js";
import { isPlainArrayType } from "../run/tasks.js";
import { Assembly } from "./assembly.js";
import { byKey, frameOf, type Grid, gridOf, presentAll } from "./present.js";

// A partition holds a copy of the values. Where axes are kept, the series along the reduced axes do not meet, so a call
// can take a slab of the series at a time.

/** The most values, or cells, in a slab, unless one series has more. */
export const SLAB = 2 ** 18;

const needsPartition = (task: Task): boolean =>
  variantOf(task).declaration.kind === "whole" || needsSorting(task);

function takesSlabs({ inputs: { layout, values }, tasks, type }: Call): boolean {
  if (values.length <= SLAB || layout.outer * layout.inner === 1 || type === "objects") return false;
  // A user's code could tell the order in which cells are visited.
  const staysWhole = ({ declaration }: Task): boolean =>
    declaration.runsUserCode === true || isPlainArrayType(declaration.type);
  return tasks.some(needsPartition) && !tasks.some(staysWhole);
}

// `tile` spans the reduced axes.
function slabOf(call: Call, tile: Tile): Call {
  const { inputs, settings } = call;
  const { layout } = inputs;
  const before = tile.shape.slice(0, layout.before.length);
  const after = tile.shape.slice(tile.shape.length - layout.after.length);
  const second = allWithin(inputs.second, tile);
  const own = {
    ...layout,
    before,
    after,
    outer: product(before),
    inner: product(after),
    where: second.where,
  };
  return {
    ...call,
    settings: { ...settings, out: undefined },
    inputs: { ...inputs, layout: own, values: within(inputs.values, tile), second },
  };
}

/**
 * Presents what `resultsOf` gives for a call, one raw result per function asked for. `gridFor` gives the grid of the
 * cells; without it, each result has an entry per element.
 */
export function presentInSlabs(
  call: Call,
  resultsOf: (call: Call) => RawResult[],
  gridFor?: () => Grid,
): unknown {
  if (!takesSlabs(call)) return presentAll(call, resultsOf(call), gridFor?.());
  const { layout, values } = call.inputs;
  const { before, after, rows } = layout;
  withWorkspace(call.settings.engine, rows, (workspace) => measure(layout, workspace));
  const grid = gridFor?.();
  const assemblies = call.asked.map((task) => new Assembly(call, task, frameOf(call, task, grid)));

  const afterFrom = values.shape.length - after.length;
  const overlaps = values.shape.map((_, axis) => (axis < before.length || axis >= afterFrom ? 0 : Infinity));
  // A result per element is a second copy, which waits for the garbage collector.
  const copies = !grid || call.tasks.some(({ declaration }) => isElementwise(declaration)) ? 2 : 1;
  const perRow = layout.leadingLength * Math.max(copies, product(layout.sizes ?? []) / rows);
  forEachTile(values.shape, tileLengths(values.shape, overlaps, SLAB / perRow), (tile) => {
    resultsOf(slabOf(call, tile)).forEach((raw, i) => {
      const { declaration, leadingLength } = call.asked[i];
      const groups = isElementwise(declaration) ? undefined : grid?.shape;
      const middle = (groups ?? values.shape).slice(before.length, -after.length || undefined);
      const leading = leadingLength === undefined ? [] : [leadingLength];
      const inFrame = (kept: readonly number[], whole: (length: number) => number): number[] => [
        ...leading.map(whole),
        ...kept.slice(0, before.length),
        ...middle.map(whole),
        ...kept.slice(afterFrom),
      ];
      assemblies[i].put(raw, { from: inFrame(tile.from, () => 0), shape: inFrame(tile.shape, Number) });
    });
  });
  return byKey(
    call,
    assemblies.map((assembly) => assembly.finish()),
  );
}

/** As `present`, for the raw results that `compute` gives. */
export function presentComputed(call: Call, compute: (call: Call) => RawResult[], groups?: Grid): unknown {
  return presentInSlabs(
    call,
    (slab) => derive(slab.asked, compute(slab)),
    () => gridOf(call, groups),
  );
}
