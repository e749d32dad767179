// One query on a table that comes in pieces, against the same query on the whole.
import { createKeyedAccumulator, createSummary, summarize } from "../../dist/index.js";
import { labels, uniform } from "../harness/data.js";
import { js, race, rows } from "../harness/race.js";

const ROWS = 4_000_000;
const RESULTS = { n: "len", mean: ["x", "mean"], total: ["y", "sum"] };

function forEachPiece(table, length, visit) {
  for (let at = 0; at < ROWS; at += length) {
    const cut = (column) => column.subarray(at, at + length);
    visit({ a: cut(table.a), b: cut(table.b), x: cut(table.x), y: cut(table.y) });
  }
}

export async function* streams() {
  for (const side of [10, 300]) {
    const table = { a: labels(ROWS, side), b: labels(ROWS, side), x: uniform(ROWS), y: uniform(ROWS) };
    const query = (results) => ({ by: ["a", "b"], results, format: "columns" });
    const whole = (results) => js(() => summarize(table, query(results)).total);
    for (const [length, target] of [
      [65_536, 2],
      [2048, 4],
    ]) {
      const shape = `${(side * side).toLocaleString("en")} groups, chunks of ${length.toLocaleString("en")}`;
      const summary = js(() => {
        const running = createSummary(query(RESULTS));
        forEachPiece(table, length, (piece) => running.add(piece));
        return running.result().total;
      });
      const keyed = js(() => {
        const running = createKeyedAccumulator();
        forEachPiece(table, length, ({ a, b, y }) => running.add({ a, b }, y));
        return running.result().values;
      });
      for (const [name, ours, results] of [
        ["`createSummary`, three results", summary, RESULTS],
        ["`createKeyedAccumulator`, one result", keyed, { total: RESULTS.total }],
      ])
        yield* rows(
          `${name}, ${shape}`,
          await race({ ours, "one `summarize`": whole(results) }, { rounds: 9 }),
          { "one `summarize`": target },
        );
    }
  }
}
