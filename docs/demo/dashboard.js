// The state behind the charts. Each chart counts the flights that pass the brushes of all the others.
import { aggregate } from "ndarray-groupies";
import { countsUnder, makeCube } from "./cube.js";

export class Dashboard {
  /** For each chart with a brush, the steps from the first up to the second. */
  brushes = {};
  /** The chart whose brush the cubes serve. */
  held;
  #cubes = [];

  /** `sizes` has the number of steps of each column of `flights`. */
  constructor(flights, sizes) {
    this.flights = flights;
    this.sizes = sizes;
    this.counts = Object.fromEntries(
      Object.entries(sizes).map(([name, size]) => [name, aggregate(flights[name], 1, { size })]),
    );
  }

  /** Makes the cubes for one chart's brush, under the other brushes. */
  takeUp(name) {
    if (name === this.held) return;
    const { flights, sizes, brushes } = this;
    const others = Object.keys(sizes).filter((other) => other !== name);
    this.#cubes = others.map((other) => {
      const conditions = others
        .filter((one) => one !== other && brushes[one])
        .map((one) => [one, { gte: brushes[one][0], lt: brushes[one][1] }]);
      return [
        other,
        makeCube(flights, name, other, Object.fromEntries(conditions), [sizes[name], sizes[other]]),
      ];
    });
    this.held = name;
  }

  /** Sets a chart's brush, or clears it. */
  brush(name, range) {
    this.takeUp(name);
    this.brushes[name] = range;
    const [from, to] = range ?? [0, this.sizes[name]];
    for (const [other, cube] of this.#cubes) this.counts[other] = countsUnder(cube, from, to);
  }

  /** How many flights pass every brush. */
  get total() {
    const [name] = Object.keys(this.sizes);
    return this.counts[name].subarray(...(this.brushes[name] ?? [])).reduce((sum, count) => sum + count, 0);
  }
}
