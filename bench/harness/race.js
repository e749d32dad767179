/** A contestant that calls `run`. `toNumbers` turns what it returns into one number per group, untimed. */
export function js(run, toNumbers = (result) => result.data ?? result) {
  return {
    time(calls) {
      const start = performance.now();
      for (let i = 0; i < calls; i++) run();
      return (performance.now() - start) / calls;
    },
    result: () => toNumbers(run()),
  };
}

/** As `js`, for a function that returns a promise. */
export function awaited(run, toNumbers = (result) => result) {
  return {
    async time(calls) {
      const start = performance.now();
      for (let i = 0; i < calls; i++) await run();
      return (performance.now() - start) / calls;
    },
    result: async () => toNumbers(await run()),
  };
}

/** A contestant that does other work, and is there only to be measured against. */
export const yardstick = (run) => ({ ...js(run), isYardstick: true });

/** As `js`, with a new argument for each call, made before the clock starts. */
export function onFresh(make, run, toNumbers) {
  return {
    time(calls) {
      let total = 0;
      for (let i = 0; i < calls; i++) {
        const argument = make();
        const start = performance.now();
        run(argument);
        total += performance.now() - start;
      }
      return total / calls;
    },
    result: () => toNumbers(run(make())),
  };
}

export const median = (list) => list.toSorted((a, b) => a - b)[list.length >> 1];

export function assertAgree(name, ours, theirs, tolerance) {
  if (ours.length !== theirs.length) throw new Error(`${name}: ${theirs.length} results, not ${ours.length}`);
  for (let i = 0; i < ours.length; i++) {
    if (Object.is(ours[i], theirs[i]) || Math.abs(ours[i] - theirs[i]) <= tolerance * Math.abs(ours[i]))
      continue;
    throw new Error(`${name}: result ${i} is ${theirs[i]}, ours is ${ours[i]}`);
  }
}

const ROUNDS = 15;
const ROUND_MS = 20;

/**
 * Checks that all contestants agree with the first, then times them in alternating rounds.
 * Returns each one's best and median round, in milliseconds per call.
 */
export async function race(contestants, { tolerance = 1e-9, rounds = ROUNDS, warmUpMs = 0 } = {}) {
  const entries = Object.entries(contestants);
  const expected = await entries[0][1].result();
  const calls = [];
  for (const [i, [name, contestant]] of entries.entries()) {
    if (i > 0 && !contestant.isYardstick) assertAgree(name, expected, await contestant.result(), tolerance);
    for (const end = performance.now() + warmUpMs; performance.now() < end; ) await contestant.time(1);
    // Finding how many calls fill a round also warms each contestant up.
    let count = 1;
    while ((await contestant.time(count)) * count < ROUND_MS) count *= 2;
    calls.push(count);
  }
  const times = entries.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, [, contestant]] of entries.entries()) times[i].push(await contestant.time(calls[i]));
  }
  return Object.fromEntries(
    entries.map(([name], i) => [name, { best: Math.min(...times[i]), median: median(times[i]) }]),
  );
}

/** One row of the report per peer. `targets` holds the largest share of each peer's time that we aim for. */
export function rows(workload, { ours, ...peers }, targets = {}) {
  return Object.entries(peers).map(([peer, theirs]) => ({
    workload,
    peer,
    ours,
    theirs,
    target: targets[peer],
  }));
}

/** Passes rows on, and then adds one for their geometric mean. */
export async function* withMean(source, peer, target) {
  const of = [];
  for await (const row of source) {
    of.push(row);
    yield row;
  }
  yield { workload: "**Geometric mean**", peer, of, target };
}
