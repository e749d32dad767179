import { expectTypeOf, test } from "vitest";
import * as main from "../../src/index.js";
import { aggregate, summarize } from "../../src/lite/index.js";

declare const codes: Int32Array;
declare const floats: Float32Array;
declare const rows: { city: string; day: Date; mm: number | null; wet?: boolean; id: bigint }[];

test("aggregate has the main entry point's types", () => {
  expectTypeOf(aggregate(codes, floats)).toEqualTypeOf(main.aggregate(codes, floats));
  expectTypeOf(aggregate(codes, [1, null], "nanmean")).toEqualTypeOf<Float64Array>();
  expectTypeOf(aggregate([0], 1, "count")).toEqualTypeOf<Int32Array>();
  expectTypeOf(aggregate([0], [true], { func: "any", fillValue: true })).toEqualTypeOf<Uint8Array>();
  expectTypeOf(aggregate(codes, floats, { func: "quantile", q: 0.9, size: 3 })).toEqualTypeOf<Float32Array>();
  expectTypeOf(aggregate(codes, floats, { size: 3 })).toEqualTypeOf<Float32Array>();
  expectTypeOf(aggregate(codes, floats, (list) => list.join())).toEqualTypeOf<(string | undefined)[]>();
  expectTypeOf(aggregate(codes, floats, { func: (list) => list.join(), fillValue: "" })).toEqualTypeOf<
    string[]
  >();
});

test("summarize has the main entry point's types", () => {
  const result = summarize(rows, {
    by: { city: "city", year: (row) => row.day.getFullYear() },
    where: (row) => row.wet,
    dropMissing: false,
    results: {
      n: "len",
      mm: ["mm", { func: "nanstd", ddof: 1 }],
      latest: ["day", "max"],
      all: ["mm", (list) => list.join()],
    },
  });
  expectTypeOf(result).toEqualTypeOf<
    {
      city: string | null;
      year: number | null;
      n: number;
      mm: number;
      latest: Date | undefined;
      all: string | undefined;
    }[]
  >();
  expectTypeOf(summarize(rows, { by: ["city", "wet"] })).toEqualTypeOf(
    main.summarize(rows, { by: ["city", "wet"] }),
  );
  const parsed = JSON.parse("[]");
  expectTypeOf(summarize(parsed, { by: "a", results: { b: ["b"] } })).toEqualTypeOf(
    main.summarize(parsed, { by: "a", results: { b: ["b"] } }),
  );
});
