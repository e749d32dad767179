import { type Column, EMPTY } from "../reductions/types.js";
import type { Request } from "./requests.js";

/** One column per request, from the columns of their leaves, which it consumes. */
export function derive(requests: readonly Request[], leaves: Column[]): Column[] {
  return requests.map(({ func: { reduction }, parts }) => {
    if (reduction.kind !== "derived") return leaves.shift() as Column;
    const columns = derive(parts, leaves);
    const cells = columns[0].values.length;
    const values = new Float64Array(cells);
    const empty = new Uint8Array(cells);
    const results = columns.map(() => NaN);
    for (let cell = 0; cell < cells; cell++) {
      let present = false;
      for (let i = 0; i < columns.length; i++) {
        const missing = columns[i].empty?.[cell];
        results[i] = missing ? parts[i].func.reduction.fill : columns[i].values[cell];
        present ||= !missing;
      }
      if (present) values[cell] = reduction.finalize(results);
      else empty[cell] = EMPTY;
    }
    return { values, empty };
  });
}
