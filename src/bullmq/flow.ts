import type { FlowJob, FlowJobNode, JobNode, Queue } from "bullmq";
import { pause, unlessAborted, type Watching } from "../chunks/watching.js";
import { type JobData, type JobResult, type JobSettings, removed } from "./jobs.js";

const FAN_IN = 8;
const LONGEST_POLL_MS = 250;
// A call removes its own jobs. This age limit clears up after a caller that died.
const KEEP = { age: 7 * 24 * 3600 };

/** A tree of jobs whose leaves load the chunks, in order, and whose other nodes merge their children. */
export function buildFlow(
  queueName: string,
  descriptors: readonly unknown[],
  recipe: JobSettings,
  attempts: number,
): FlowJob {
  const opts = {
    attempts,
    backoff: { type: "exponential", delay: 200 },
    removeOnComplete: KEEP,
    removeOnFail: KEEP,
  };
  const child = { queueName, opts: { ...opts, failParentOnFailure: true } };
  const childrenOf = (some: readonly unknown[]): FlowJobNode[] => {
    let span = 1;
    while (span * FAN_IN < some.length) span *= FAN_IN;
    return Array.from({ length: Math.ceil(some.length / span) }, (_, index) => {
      if (span === 1) return { ...child, name: "chunk", data: { recipe, index, descriptor: some[index] } };
      const children = childrenOf(some.slice(index * span, (index + 1) * span));
      return { ...child, name: "merge", data: { recipe, index, children: children.length }, children };
    });
  };
  const children = childrenOf(descriptors);
  return { queueName, opts, name: "merge", data: { recipe, index: 0, children: children.length }, children };
}

function parentsOfChunks(node: JobNode): JobNode[] {
  return node.children?.[0].children ? node.children.flatMap(parentsOfChunks) : [node];
}

// A parent job's reason says only that a child failed, so the cause is looked for among the descendants.
async function failure(queue: Queue, node: JobNode): Promise<Error> {
  for (const child of node.children ?? []) if (await child.job.isFailed()) return failure(queue, child);
  const job = await queue.getJob(node.job.id as string);
  const reason = job?.failedReason || "its error has no message";
  if (!job || reason === removed(queue.name)) return new Error(removed(queue.name));
  const what = node.children ? "merging" : `chunk ${JSON.stringify((node.job.data as JobData).descriptor)}`;
  return new Error(`${what} failed: ${reason}`);
}

// Whether every merge had the results of all its children. Needed because workers of version 0.1 do not count chunks.
async function isComplete({ job, children }: JobNode): Promise<boolean> {
  if (!children) return true;
  const { processed } = await job.getDependenciesCount({ processed: true });
  return processed === children.length && (await Promise.all(children.map(isComplete))).every(Boolean);
}

// A job that is deleted behind BullMQ's back leaves its parent waiting, with nothing left to run.
async function isStranded(queue: Queue, root: JobNode): Promise<boolean> {
  const pending = await queue.getJobCountByTypes("waiting", "active", "delayed", "prioritized");
  return pending === 0 && (await root.job.getState()) === "waiting-children";
}

/** Waits for the root job's merged state, in base64. Polls, since BullMQ's events are trimmed and can be missed. */
export async function awaitFlow(
  queue: Queue,
  root: JobNode,
  total: number,
  { signal, onProgress }: Watching,
  answered: <T>(reply: Promise<T>) => Promise<T>,
): Promise<string> {
  const parents = parentsOfChunks(root);
  const counts = parents.map(() => 0);
  let reported = 0;
  const refresh = async ({ job, children }: JobNode, i: number): Promise<void> => {
    if (counts[i] !== children?.length)
      counts[i] = (await job.getDependenciesCount({ processed: true })).processed ?? 0;
  };
  const poll = async (): Promise<JobResult | undefined> => {
    const state = await root.job.getState();
    if (state === "failed") throw await failure(queue, root);
    if (state === "unknown" || (state === "waiting-children" && (await isStranded(queue, root))))
      throw new Error(removed(queue.name));
    if (onProgress) await Promise.all(parents.map(refresh));
    const result: JobResult | undefined =
      state === "completed" ? (await queue.getJob(root.job.id as string))?.returnvalue : undefined;
    if (!result || (result.chunks === undefined ? await isComplete(root) : result.chunks === total))
      return result;
    throw new Error(removed(queue.name));
  };
  for (let wait = 10; ; wait = Math.min(2 * wait, LONGEST_POLL_MS)) {
    const result = await answered(poll());
    const done = result ? total : counts.reduce((sum, count) => sum + count);
    if (done > reported) onProgress?.({ done, total });
    reported = Math.max(reported, done);
    if (result) return result.state;
    await unlessAborted(pause(wait), signal);
  }
}

/**
 * Removes a flow's jobs and their results. A job that a worker holds cannot be removed, so the removal is retried for
 * `patience` ms from Redis's first answer.
 */
export async function removeFlow(queue: Queue, root: JobNode, patience: number): Promise<void> {
  const isDone = await root.job.isCompleted();
  const deadline = AbortSignal.timeout(patience);
  const remove = ({ job }: JobNode): Promise<boolean> =>
    job.remove().then(
      () => true,
      () => false,
    );
  const removeAll = async (nodes: readonly JobNode[]): Promise<void> => {
    for (let left = nodes; left.length > 0 && !deadline.aborted; ) {
      const removed = await Promise.all(left.map(remove));
      left = left.filter((_, i) => !removed[i]);
      if (left.length > 0) await pause(50);
    }
  };
  // Removing a parent overlooks the running jobs below a child that failed, and a merge starts to run
  // once its children are gone. So the levels go one at a time, from the chunks up.
  const removeLevels = async (nodes: readonly JobNode[]): Promise<void> => {
    const below = isDone ? [] : nodes.flatMap(({ children = [] }) => children);
    if (below.length > 0) await removeLevels(below);
    await removeAll(nodes);
  };
  await removeLevels([root]);
  // Every result is also copied into the queue's event stream, which nothing here reads.
  await queue.trimEvents(0);
}
