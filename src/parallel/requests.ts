import { reducePart, type WorkerInput, type WorkerOutput } from "./arrays/work.js";
import { addRows, type QueryInput, type QueryOutput } from "./queries/work.js";

export type Request = WorkerInput | QueryInput;
export type Reply<Output = WorkerOutput | QueryOutput> =
  { readonly output: Output } | { readonly error: unknown };

/** Carries out a request. Returns the reply, and the reply's buffers to transfer. */
export function answer(request: Request): [Reply, ArrayBuffer[]] {
  try {
    const [output, buffers] = "layout" in request ? reducePart(request) : addRows(request);
    return [{ output }, buffers as ArrayBuffer[]];
  } catch (error) {
    return [{ error }, []];
  }
}
