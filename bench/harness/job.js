import { random } from "./data.js";
import { js, race, rows } from "./race.js";

export const whole = (below) => Math.floor(random() * below);

/** The row for one job, against one peer that has been warmed up. */
export async function job(name, ours, peer, theirs, target, tolerance) {
  return rows(name, await race({ ours, [peer]: theirs }, { warmUpMs: 1000, tolerance }), {
    [peer]: target,
  })[0];
}

/** A job against a loop, whose results may be float32. */
export const againstLoop = (name, ours, loop, target, toNumbers) =>
  job(name, js(ours, toNumbers), "a loop", js(loop, toNumbers), target, 1e-6);
