import type { Workspace } from "../engines/workspace.js";
import { type State, skipsNaN } from "../functions/state.js";
import { COUNT } from "../functions/sums.js";
import type { Inputs } from "../layout/forms.js";
import { fold } from "./fold.js";
import { Partition } from "./partition.js";

/** The slots of each state over the inputs, ready to merge. They stay valid until the workspace is used again. */
export function slotsOver(inputs: Inputs, states: readonly State[], workspace: Workspace): Float64Array[] {
  const folded = states.filter(({ collect }) => !collect);
  const collects = folded.length < states.length;
  if (collects && !folded.includes(COUNT)) folded.push(COUNT);
  const cells = fold(inputs.layout, [{ ...inputs, states: folded }], workspace);
  const slotsOf = (state: State): Float64Array =>
    cells.of(state).subarray(0, cells.count * state.identity.length);
  if (!collects) return states.map(slotsOf);

  // A sketch is made from sorted groups, and those take the workspace over.
  const kept = states.map((state) => (state.collect ? undefined : slotsOf(state).slice()));
  const partition = new Partition(inputs, slotsOf(COUNT).slice(), workspace, [{ needs: "sorted" }]);
  partition.arrange("sorted");
  return states.map((state, i) => kept[i] ?? (state.collect?.(partition, skipsNaN(state)) as Float64Array));
}
