import fc from "fast-check";

// SEED and RUNS widen the search by hand; the defaults keep every run the same.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 20261220), numRuns: Number(process.env.RUNS ?? 200) });
