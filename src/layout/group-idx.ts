import type { Workspace } from "../engines/workspace.js";
import { forEachBlock } from "../input/blocks.js";
import { describe } from "../input/describe.js";
import { MAX_CELLS } from "../input/limits.js";
import { wordsOf } from "../input/typed.js";
import type { View } from "../input/view.js";
import { type Layout, SPARSE_REMEDY, setSizes } from "./layout.js";
import { readSegments } from "./segments.js";

const TOO_LARGE = 2 ** 31 - 1;

// Anything that is no int32 becomes a code that the range check refuses or drops.
function narrow(numbers: Float64Array, target: Int32Array, count: number): void {
  for (let i = 0; i < count; i++) {
    const number = numbers[i];
    if ((number | 0) === number) target[i] = number;
    else target[i] = number < 0 && Number.isInteger(number) ? -1 : TOO_LARGE;
  }
}

/** Reads elements into the block's codes or side codes, by way of its values. Returns false unless all are int32. */
export function readNarrow(
  view: View,
  { block, codeKernels }: Workspace,
  inSideCodes: boolean,
  start: number,
  count: number,
): boolean {
  const { bits } = view;
  if (bits && !bits.blank) {
    bits.read(wordsOf(block.values), start, count);
    return codeKernels.narrowIntegers(inSideCodes, count, bits.signed);
  }
  view.read(block.values, start, count);
  return codeKernels.narrowFloats(inSideCodes, count);
}

/**
 * Reads and checks a stretch of the codes of one group axis, into the block's side codes or codes. Returns the number
 * of groups that the codes need. May overwrite the block's values.
 */
export function readGroupIdx(
  layout: Layout,
  axis: number,
  workspace: Workspace,
  inSideCodes: boolean,
  start: number,
  count: number,
): number {
  if (layout.starts) {
    readSegments(layout.starts, workspace, inSideCodes, (layout.firstRow ?? 0) + start, count);
    return layout.starts.length - 1;
  }
  const view = layout.groupIdx[axis];
  const { dropNegative } = layout;
  const { block } = workspace;
  const target = inSideCodes ? block.sideCodes : block.codes;
  // A uint32 past 2^31 turns negative here, which is safe only while a negative code is an error.
  if (view.store.int32Safe || (view.store.type === "uint32" && !dropNegative)) {
    view.read(target, start, count);
  } else if (!readNarrow(view, workspace, inSideCodes, start, count)) {
    view.read(block.values, start, count);
    narrow(block.values, target, count);
  }
  const size = layout.sizes?.[axis];
  const bound = size ?? MAX_CELLS;
  const highest = workspace.codeKernels.highest(inSideCodes, count, dropNegative);
  if (highest < bound && (highest >= 0 || dropNegative)) return Math.max(highest + 1, 0);
  const bad = target.findIndex((code) => code >= bound || (code < 0 && !dropNegative));
  throw codeError(view, start + bad, size);
}

function codeError(view: View, position: number, size: number | undefined): RangeError {
  const number = new Float64Array(1);
  view.read(number, position, 1);
  const [code] = number;
  let problem: string;
  if (Number.isNaN(code)) problem = "a missing label; give it -1 and pass dropNegative: true, or use groupBy";
  else if (!Number.isInteger(code)) problem = "but labels must be whole numbers; to group by ranges use bin";
  else if (code < 0) problem = "but labels start at 0; pass dropNegative: true to leave such elements out";
  else if (size !== undefined)
    problem = `but size ${size} allows only labels below ${size}; raise size or omit it`;
  else problem = `past the limit of 2^27 (${MAX_CELLS}) cells in a result; ${SPARSE_REMEDY}`;
  return new RangeError(`${view.locate(position)} is ${describe(view.get(position))}, ${problem}`);
}

/** Checks every code, and sets the sizes from the codes unless the sizes were given. */
export function measure(layout: Layout, workspace: Workspace): void {
  const sizes = layout.groupIdx.map((_, axis) => {
    let size = 0;
    forEachBlock(layout.rows, (start, count) => {
      size = Math.max(size, readGroupIdx(layout, axis, workspace, true, start, count));
    });
    return size;
  });
  if (!layout.sizes) setSizes(layout, sizes, "the largest label in groupIdx");
}
