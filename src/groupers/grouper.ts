// A grouper whose options have been checked, apart from any data. The functions that make factors apply one to a whole
// column, and a query applies one to a block at a time.

import type { View } from "../input/view.js";
import type { Steps } from "../keys/steps.js";
import type { Instants } from "../time/instants.js";
import type { Timeline } from "../time/timeline.js";
import type { Key } from "../types/inputs.js";
import type { Factor } from "./factor.js";

/** The codes of some times, as a step function. */
export interface TimeSteps {
  readonly steps: Steps;
  /** The steps hold only where there was a time, and not all the way from the first time to the last. */
  readonly hasGaps: boolean;
}

/** Steps whose codes lie below `size`, with labels of their own. `null` labels a code that is in no group. */
export interface TimeCodes<Label = Key | null> extends TimeSteps {
  readonly size: number;
  labelOf(code: number): Label;
}

export interface TimeGrouper {
  readonly timeline: Timeline;
  readonly closed: "left" | "right" | undefined;
  /** Present if the labels do not depend on the times. Otherwise `codesOf` gives `TimeCodes`. */
  readonly labels?: readonly Key[] | undefined;
  codesOf(instants: Instants): TimeSteps;
  /** Present if the labels may be very many: at least how many cover times this far apart, found without listing any. */
  fewestLabels?(span: number): number;
  /** Present if the groups depend on all the times at once: gives the factor, in place of `codesOf`. */
  readonly factorOf?: ((instants: Instants) => Factor<Key>) | undefined;
}

export interface BinGrouper {
  readonly labels: readonly [lo: number, hi: number][];
  readonly steps: Steps;
  /** The numbers that the steps take. */
  numbersOf(view: View): View;
}

export type Grouper = TimeGrouper | BinGrouper;
