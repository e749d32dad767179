import type { RawResult } from "../functions/result.js";
import type { Call } from "../run/call.js";

/** One result of a query, for all groups. */
export interface ResultField {
  raw: RawResult;
  /** The type of the result's values. */
  readonly type: Call["type"];
  readonly holdsDates: boolean;
}
