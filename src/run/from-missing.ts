import { MET_NAN, resetCells, skipsNaN } from "../functions/state.js";
import type { Plan } from "./plan.js";

/**
 * Converts slots to a plan that is for 64-bit integers. `arrays` holds the slots of `floats`, the same tasks'
 * plan for floats. Those slots must have seen only missing values, so that a cell holds only a count or a position.
 */
export function fromMissing(plan: Plan, floats: Plan, arrays: readonly Float64Array[]): Float64Array[] {
  const cells = Math.min(...floats.states.map(({ identity }, i) => arrays[i].length / identity.length));
  return plan.states.map((state, index) => {
    if (floats.states.includes(state)) return arrays[floats.states.indexOf(state)];
    const same = floats.states.findIndex(
      (other) => other.name === state.name && skipsNaN(other) === skipsNaN(state),
    );
    if (same >= 0) return arrays[same];
    const slots = resetCells(new Float64Array(cells * state.identity.length), state);
    const step = floats.steps[plan.steps.findIndex(({ own }) => own === index)];
    if (skipsNaN(state) || !step || !state.merging.ofMissing) return slots;
    const source = state.at.count !== undefined && step.count >= 0 ? step.count : step.own;
    const { identity, at } = floats.states[source];
    const slot = at.count ?? at.position;
    for (let cell = 0; cell < cells; cell++) {
      const seen = arrays[source][cell * identity.length + (slot ?? 0)];
      const isEmpty = seen === identity[slot ?? 0];
      if (!isEmpty)
        slots.set(state.merging.ofMissing(slot === undefined ? MET_NAN : seen), cell * state.identity.length);
    }
    return slots;
  });
}
