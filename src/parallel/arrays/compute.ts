import { unlessAborted, type Watching } from "../../chunks/watching.js";
import type { RawResult } from "../../functions/result.js";
import { isRounded } from "../../input/numbers.js";
import type { Call } from "../../run/call.js";
import { compute } from "../../run/compute.js";
import type { Threads } from "../threads.js";
import { merging, pasting } from "./assemble.js";
import { slab } from "./boxes.js";
import { toPosted } from "./posting.js";
import { type Part, type Strategy, split } from "./split.js";
import type { WorkerInput, WorkerOutput } from "./work.js";

export interface PoolSettings extends Watching {
  /** Default: `"auto"`, which chooses by the functions and the layout of the codes. */
  strategy?: Strategy | undefined;
}

function toInput(
  { inputs, tasks, settings }: Call,
  { elements, cells, window }: Part,
): [WorkerInput, ArrayBuffer[]] {
  const { groupIdx, where, ...whole } = inputs.layout;
  const [outer, rows, inner] = elements.size;
  const [, from] = elements.from;
  const input: WorkerInput = {
    layout: { ...whole, outer, rows, inner, firstRow: (whole.firstRow ?? 0) + from, window },
    // Segments travel as their starts.
    groupIdx: groupIdx.map((view) =>
      toPosted(view, slab([1, whole.rows, 1], 1, from, from + rows), !!whole.starts),
    ),
    values: toPosted(inputs.values, elements, inputs.scalar),
    second: Object.entries(inputs.second).map(([name, view]) => [name, toPosted(view, elements)]),
    tasks: tasks.map(({ declaration, ...task }) => task),
    engine: settings.engine,
    wants: cells ? "results" : "partial",
  };
  const posted = [...input.groupIdx, input.values, ...input.second.map(([, view]) => view)];
  return [input, posted.flatMap((one) => ("copy" in one ? [one.copy.buffer as ArrayBuffer] : []))];
}

/** As `compute`, on the workers. */
export async function computeOn(
  threads: Threads,
  call: Call,
  { strategy = "auto", signal, onProgress }: PoolSettings,
): Promise<RawResult[]> {
  // Functions and objects cannot be posted to a worker, Arrow's times and decimals would travel as rounded doubles, and
  // float16 weights would pass for exact ones.
  if (
    (call.tasks.some(({ declaration }) => declaration.comparesExactly) &&
      call.inputs.values.store.losesDigits?.()) ||
    call.type === "objects" ||
    call.inputs.second.weights?.store.isHalf ||
    (call.inputs.second.orderBy && isRounded(call.inputs.second.orderBy)) ||
    call.tasks.some(({ declaration }) => declaration.runsUserCode) ||
    call.inputs.values.length === 0
  ) {
    const rawResults = compute(call);
    onProgress?.({ done: 1, total: 1 });
    return rawResults;
  }
  const parts = split(call, strategy, threads.size);
  const collector = parts[0].cells ? pasting(call) : merging(call);
  const replies = parts.map((part) =>
    threads.run(async (ask) => ask<WorkerOutput>(...toInput(call, part)), call, signal),
  );
  for (const reply of replies) reply.catch(() => {});
  try {
    // Outputs are collected in order, not as the workers finish, so that floats are always added alike.
    for (const [i, part] of parts.entries()) {
      const reply = await unlessAborted(replies[i], signal);
      if ("error" in reply) {
        threads.cancel(call);
        // A worker knows positions only within its part. Running the call here throws the same error with the position
        // in the whole.
        compute(call);
        throw reply.error;
      }
      collector.add(part, reply.output);
      onProgress?.({ done: i + 1, total: parts.length });
    }
    return collector.finish();
  } finally {
    threads.cancel(call);
  }
}
