import type { Task } from "../functions/declaration.js";
import { EMPTY, type RawResult } from "../functions/result.js";

/** One raw result per task, from the raw results of the tasks' leaves, which are consumed. */
export function derive(tasks: readonly Task[], leaves: RawResult[]): RawResult[] {
  return tasks.map(({ declaration, uses }) => {
    if (declaration.kind !== "derived") return leaves.shift() as RawResult;
    const rawResults = derive(uses, leaves);
    const cells = rawResults[0].values.length;
    const values = new Float64Array(cells);
    const empty = new Uint8Array(cells);
    const results = rawResults.map(() => NaN);
    for (let cell = 0; cell < cells; cell++) {
      let present = false;
      for (let i = 0; i < rawResults.length; i++) {
        const missing = rawResults[i].empty?.[cell];
        results[i] = missing ? uses[i].declaration.fill : rawResults[i].values[cell];
        present ||= !missing;
      }
      if (present) values[cell] = declaration.finalize(results);
      else empty[cell] = EMPTY;
    }
    return { values, empty };
  });
}
