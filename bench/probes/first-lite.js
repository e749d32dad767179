// In a new process: the import of the lite entry point, with a first call.
const start = performance.now();
const { summarize } = await import("../../dist/lite.js");
summarize([{ city: "Oslo", mm: 5 }], { by: "city", results: { n: "len", mm: ["mm", "sum"] } });
const first = performance.now() - start;
console.log(JSON.stringify({ first }));
