import { type State, skipsNaN, slotOf, state } from "../functions/state.js";
import { COUNT, SUM_COUNT } from "../functions/sums.js";
import { type Feed, mustRead, type StateTable } from "./state-table.js";

/** The slots for some states. Each of `states` is the state that was asked for, or a larger one that begins alike. */
export interface HeldSlots {
  readonly arrays: Float64Array[];
  readonly states: readonly State[];
}

// The counts of `sumCount`, seen from its second slot on.
const COUNTS_OF_SUMS = state({ ...COUNT, slots: { count: 0, nextSum: 0 } });

const onlyCounts = (feed: Feed): boolean =>
  feed.states.length > 0 && feed.states.every((one) => one === COUNT) && !feed.where && !mustRead(feed);
const usesSumCount = (one: State): boolean => (one.pass.within ?? one) === SUM_COUNT && !skipsNaN(one);
const largerThan = (one: State): State | undefined =>
  skipsNaN(one) ? one.pass.within?.withoutNaN : one.pass.within;

/** The states of several feeds on the same codes, with each kept only once. */
export class SharedFolds {
  readonly feeds: Feed[];
  // The feed whose `sumCount` gives its counts to the feeds that only count; −1 for none.
  readonly #counter: number;

  /** A sum's kernel counts its elements at no cost, so with `mayCountInSums`, a count beside a sum needs no kernel. */
  constructor(wanted: readonly Feed[], mayCountInSums = true) {
    const counter =
      mayCountInSums && wanted.some(onlyCounts)
        ? wanted.findIndex(({ where, states }) => !where && states.some(usesSumCount))
        : -1;
    this.#counter = counter;
    this.feeds = wanted.map((feed, i) => {
      const states: State[] = [];
      for (const one of counter >= 0 && onlyCounts(feed) ? [] : feed.states) {
        const larger = largerThan(one);
        const countsForAll = i === counter && usesSumCount(one);
        const held = larger && (countsForAll || feed.states.includes(larger)) ? larger : one;
        if (!states.includes(held)) states.push(held);
      }
      return { values: feed.values, second: feed.second, where: feed.where, states };
    });
  }

  /** Where some of the states that a feed wanted lie in the table. */
  slotsOf(table: StateTable, feed: number, wanted: readonly State[]): HeldSlots {
    const held = this.feeds[feed].states;
    const states = wanted.map((one) => (held.includes(one) ? one : (largerThan(one) ?? COUNTS_OF_SUMS)));
    const arrays = states.map((one) =>
      one === COUNTS_OF_SUMS ? table.slotsOf(this.#counter, SUM_COUNT).subarray(1) : table.slotsOf(feed, one),
    );
    return { arrays, states };
  }
}

/** A copy of the slots of `cells` at an index of the held slots, laid out as the state that was `wanted`. */
export function copySlots(
  { arrays, states }: HeldSlots,
  index: number,
  wanted: State,
  cells: number,
): Float64Array {
  const { length } = wanted.identity;
  return states[index].identity.length === length
    ? arrays[index].slice(0, cells * length)
    : slotOf(arrays[index], cells, states[index], 0);
}
