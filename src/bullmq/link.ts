import type { EventEmitter } from "node:events";
import { type ConnectionOptions, FlowProducer, Queue } from "bullmq";
import { unlessAborted } from "../chunks/watching.js";

// Redis clients retry for ever, and tell why only in "error" events.
const CONNECT_MS = 10_000;
const OUTAGE_MS = 60_000;
const CLOSE_MS = 2000;
const REFUSAL = /WRONGPASS|NOAUTH|invalid password/;

/** A call's connections to Redis, on which nothing waits for ever. */
export class Link {
  readonly jobs: Queue;
  readonly flows: FlowProducer;
  readonly #stop = new AbortController();
  #latestError: Error | undefined;

  constructor(
    queue: string,
    connection: ConnectionOptions,
    prefix: string,
    readonly signal: AbortSignal | undefined,
  ) {
    this.jobs = new Queue(queue, { connection, prefix, streams: { events: { maxLen: 100 } } });
    this.flows = new FlowProducer({ connection, prefix });
    const onError = (error: Error): void => {
      this.#latestError = error;
      if (REFUSAL.test(error.message)) this.#giveUp("refused the connection");
    };
    this.jobs.on("error", onError);
    this.flows.on("error", onError);
  }

  /** Waits for Redis before any job is sent, since a client would queue the job and send it later. */
  async connect(): Promise<void> {
    await this.answered(Promise.all([this.jobs.waitUntilReady(), this.flows.waitUntilReady()]), CONNECT_MS);
  }

  /** Settles as `reply` does, unless the call is aborted, or Redis refuses or is silent for `ms`. */
  async answered<T>(reply: Promise<T>, ms = OUTAGE_MS): Promise<T> {
    const timer = setTimeout(() => this.#giveUp(`did not answer for ${ms / 1000} s`), ms);
    try {
      return await unlessAborted(unlessAborted(reply, this.#stop.signal), this.signal);
    } catch (error) {
      // A refused transaction says only "discarded". The reason is in the errors of the transaction's commands.
      const [reason] = (error as { previousErrors?: Error[] } | undefined)?.previousErrors ?? [];
      throw reason ? new Error(`Redis refused the jobs: ${reason.message}`, { cause: error }) : error;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Closes the connections, by force after `CLOSE_MS`: a clean close waits for replies, and Redis may be down. */
  async close(): Promise<void> {
    const shut = async (client: Queue | FlowProducer): Promise<void> => {
      await unlessAborted(client.close(), AbortSignal.timeout(CLOSE_MS)).catch(() => {
        client.disconnect().catch(() => {});
      });
      // BullMQ 5 removes a closed connection's listeners, and may afterwards still emit the connection's error.
      (client as unknown as { connection?: EventEmitter }).connection?.on("error", () => {});
    };
    await Promise.all([shut(this.jobs), shut(this.flows)]);
  }

  #giveUp(what: string): void {
    const cause = this.#latestError;
    // Where a host has several addresses, Node's error has a code but no message.
    const reason = cause && `: ${cause.message || (cause as { code?: string }).code}`;
    this.#stop.abort(new Error(`Redis ${what}${reason ?? ""}`, { cause }));
  }
}
