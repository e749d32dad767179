// Turns rows of timings into the tables of docs/benchmark.md, and draws its chart.
import { readFileSync, writeFileSync } from "node:fs";

/** Our time over the peer's; for a row that sums up others, their geometric mean. */
export const share = ({ ours, theirs, of }, round = "median") =>
  of ? geometricMean(of, round) : ours[round] / theirs[round];
const geometricMean = (rows, round) =>
  Math.exp(rows.reduce((sum, row) => sum + Math.log(share(row, round)), 0) / rows.length);

/** Each row from the run in which it did middling well. */
export function medianRun(runs) {
  const figure = (row) => row.value ?? share(row);
  return runs[0].map(
    (_, i) => runs.map((run) => run[i]).sort((a, b) => figure(a) - figure(b))[runs.length >> 1],
  );
}

const digits = (number) => String(Number(number.toPrecision(3)));
const duration = (ms) => (ms < 0.1 ? `${digits(ms * 1000)} µs` : `${digits(ms)} ms`);
const ratio = (number) => number.toFixed(number < 0.095 ? 3 : 2);
const verdict = (value, target, show) =>
  target === undefined ? "" : `${show(target)}${value > target ? " **missed**" : ""}`;

export function toCells(row) {
  if (row.unit)
    return [
      row.workload,
      `${digits(row.value)} ${row.unit}`,
      verdict(row.value, row.target, (target) => `${target} ${row.unit}`),
    ];
  const { workload, peer, ours, theirs, target } = row;
  return [
    workload,
    peer,
    ours ? duration(ours.median) : "",
    theirs ? duration(theirs.median) : "",
    ratio(share(row)),
    ratio(share(row, "best")),
    verdict(share(row), target, ratio),
  ];
}

/** The page holds the measurements, and only the console the targets. */
export function toTable(rows) {
  const head = rows[0].unit
    ? ["Cost", "Measured"]
    : ["Workload", "Peer", "Ours", "Peer's", "Share", "By best rounds"];
  const body = rows.map((row) => toCells(row).slice(0, -1));
  return [head, head.map(() => "---"), ...body].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** Replaces what stands between `<!-- name -->` and `<!-- end -->` for each section. */
export function rewrite(page, sections) {
  let text = readFileSync(page, "utf8");
  for (const [name, content] of Object.entries(sections)) {
    const marked = new RegExp(`(<!-- ${name} -->\\n)[^]*?(<!-- end -->)`);
    if (!marked.test(text)) throw new Error(`${page} has no section ${name}`);
    text = text.replace(marked, (_, start, end) => `${start}${content}\n${end}`);
  }
  writeFileSync(page, text);
}

/** A bar per question: our time as a share of the faster peer's. */
export function drawChart(rows) {
  const [left, top, step] = [290, 48, 20];
  const scale = 380 / Math.max(1.2, ...rows.map((row) => share(row)));
  const bottom = top + step * rows.length;
  const bars = rows.map((row, i) => {
    const [y, width] = [top + i * step, Math.round(share(row) * scale)];
    return (
      `<text x="${left - 6}" y="${y + 11}" text-anchor="end">${row.workload.replaceAll("`", "")}</text>` +
      `<rect x="${left}" y="${y + 1}" width="${width}" height="${step - 3}" fill="${share(row) > 1 ? "#d55e00" : "#0072b2"}"/>` +
      `<text x="${left + width + 4}" y="${y + 11}">${share(row).toFixed(2)}</text>`
    );
  });
  const one = Math.round(left + scale);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="720" height="${bottom + 10}" font-family="sans-serif" font-size="11">`,
    '<rect width="100%" height="100%" fill="white"/>',
    `<text x="20" y="20" font-size="13" font-weight="bold">db-benchmark, 10 million rows: our time over that of DuckDB or Polars (shorter is faster)</text>`,
    `<path d="M${one} ${top - 4}V${bottom}" stroke="#777" stroke-dasharray="3"/><text x="${one}" y="${top - 8}" text-anchor="middle">the faster of the two</text>`,
    ...bars,
    "</svg>\n",
  ].join("\n");
}
