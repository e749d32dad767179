// A table as a German file gives it, a query that parses it, and the same table parsed with no help from the library.
import { seeded } from "./random.js";

export const PARSING_QUERY = {
  parse: {
    day: { as: "time", dateOrder: "dmy", missingValue: "00.00.0000" },
    price: { as: "number", decimal: "," },
    packed: {
      as: "number",
      missingValue: [-99, 2n ** 60n],
      scaleFactor: Float32Array.of(0.5),
      addOffset: null,
    },
    open: "number",
    size: "number",
  },
  by: {
    size: "size",
    band: { bin: [0, 5, 30], of: "packed", missingValue: Int8Array.of(7) },
    month: { datePart: "month", of: "day" },
  },
  where: "open",
  dropMissing: false,
  results: {
    n: "len",
    dearest: ["price", "nanmax"],
    weighted: [
      "price",
      { func: "nansum", weights: "size", where: "packed", missingValue: Float64Array.of(1000, 2000) },
    ],
    earliest: ["day", "nanmin"],
    latestShop: ["shop", { func: "last", orderBy: "day" }],
  },
};

/** Prices are whole quarters, so their sums are exact in any order. */
export function textRows(seed, length) {
  const random = seeded(seed + 1);
  const below = (bound) => Math.floor(random() * bound);
  const unless = (blank, text) => (below(8) === 0 ? blank : text);
  return Array.from({ length }, () => ({
    shop: ["Aue", "Bonn", "Celle"][below(3)],
    day: unless("00.00.0000", `${1 + below(28)}.${1 + below(2)}.2024`),
    price: unless(" ", (below(12_000) / 4).toLocaleString("de-DE")),
    packed: unless(-99, below(40)),
    open: unless("", unless("0", "1")),
    size: ` ${9 + below(2)}`,
  }));
}

export function parsedByHand(rows) {
  return rows.map(({ shop, day, price, packed, open, size }) => {
    const [date, month, year] = day.split(".").map(Number);
    return {
      shop,
      day: year ? new Date(Date.UTC(year, month - 1, date)) : null,
      price: Number.parseFloat(price.replace(".", "").replace(",", ".")),
      packed: packed === -99 ? NaN : packed / 2,
      open: Number.parseFloat(open),
      size: Number(size),
    };
  });
}
