import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import * as aq from "arquero";
import { describe, expect, test } from "vitest";
import { aggregate, columnsOf, datePart, groupBy } from "../../src/index.ts";

describe("columnsOf", () => {
  const rows = [
    { city: "Oslo", rain: 5 },
    { city: "Lima", rain: 1 },
    { city: "Oslo", rain: 7 },
  ];

  test.each(
    Object.entries({
      rows,
      "apache-arrow": arrow.tableFromJSON(rows),
      "apache-arrow's rows": arrow.tableFromJSON(rows).toArray(),
      flechette: flechette.tableFromIPC(arrow.tableToIPC(arrow.tableFromJSON(rows))),
      Arquero: aq.from(rows),
      "Arquero, filtered and ordered": aq
        .from([{ city: "Rome", rain: 0 }, ...rows.toReversed()])
        .filter((row) => row.rain > 0)
        .orderby("rain"),
    }),
  )("reads %s", (_, table) => {
    const { city, rain, ...others } = columnsOf(table);
    expect(groupBy({ city }).columns({ last: [rain, "last"] })).toEqual({
      city: ["Lima", "Oslo"],
      last: Float64Array.of(1, 7),
    });
    expect(others).toEqual({});
  });

  test("gives every field of any row, under any name, and each once it is read", () => {
    let reads = 0;
    const counted = {
      get b() {
        return ++reads;
      },
    };
    const columns = columnsOf([{ a: 1 }, counted, JSON.parse('{ "__proto__": 2, "constructor": 3 }')]);
    expect([Object.keys(columns), reads]).toEqual([["a", "b", "__proto__", "constructor"], 0]);
    expect(columns.b).toBe(columns.b);
    expect(Object.values(columns).map(String)).toEqual(["1,,", ",1,", ",,2", ",,3"]);
    expect(groupBy(columnsOf([]).city).labels).toEqual([]);
  });
});

test("rows may have their fields as getters of their class", () => {
  class Model {
    #fields;
    constructor(fields) {
      this.#fields = fields;
    }
    get id() {
      return this.#fields.id;
    }
    save() {}
  }
  class City extends Model {
    get rain() {
      return 2 * this.id;
    }
  }
  expect({ ...columnsOf([new Model({ id: 1 }), new City({ id: 2 })]) }).toEqual({
    id: [1, 2],
    rain: [undefined, 4],
  });
});

test("but those of built-in classes are no fields", () => {
  expect({ ...columnsOf([new Map()]) }).toEqual({});
});

test("an Arquero table from Arrow keeps its times and decimals through a filter and an order", () => {
  const columns = {
    id: flechette.columnFromArray([2, 1, 0, 3]),
    day: flechette.columnFromArray(
      [new Date("2024-03-01"), null, new Date(0), new Date(0)],
      flechette.dateDay(),
    ),
    wait: flechette.columnFromArray([60e6, 1e6, null, 0], flechette.duration(flechette.TimeUnit.MICROSECOND)),
    price: flechette.columnFromArray([1.25, 2.5, 4, 0], flechette.decimal(20, 2)),
  };
  const table = aq.fromArrow(flechette.tableToIPC(flechette.tableFromColumns(columns)));
  const { day, wait, price } = columnsOf(table.filter((row) => row.id < 3).orderby("id"));
  expect([...datePart(day, "month", { timeZone: "America/New_York" }).codes]).toEqual([0, -1, 2]);
  expect([...aggregate([0, 1, 2], wait)]).toEqual([NaN, 1000, 60_000]);
  expect([...aggregate([0, 1, 2], price)]).toEqual([4, 2.5, 1.25]);
  expect([...day]).toEqual([new Date(0), null, new Date("2024-03-01")]);
  expect([...aggregate([0, 1, 2], price.sort())]).toEqual([1.25, 2.5, 4]);
  expect([day[2], day.map((date) => date?.getTime())[0]]).toEqual([new Date("2024-03-01"), 0]);
});

test("a result reader of DuckDB is refused with the call that gives its rows", () => {
  const reader = { columnNames: () => ["a"], getRowObjectsJS: () => [{ a: 1 }] };
  expect(() => columnsOf(reader)).toThrow(/pass reader.getRowObjectsJS\(\)/);
});
