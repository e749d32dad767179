import { random } from "./data.js";
import { race, rows } from "./race.js";

export const whole = (below) => Math.floor(random() * below);

/** The row for one job, against one peer that has been warmed up. */
export async function job(name, ours, peer, theirs, target, tolerance) {
  return rows(name, await race({ ours, [peer]: theirs }, { warmUpMs: 1000, tolerance }), {
    [peer]: target,
  })[0];
}
