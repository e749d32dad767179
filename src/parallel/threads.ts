import type { Reply, Request } from "./requests.js";

/** A worker, on any platform. */
export interface Thread {
  post(request: Request, transfer: ArrayBuffer[]): void;
  /** Sets whether the thread keeps the process alive. */
  setBusy(busy: boolean): void;
  stop(): unknown;
}

export type Spawn = (onReply: (reply: Reply) => void, onDeath: (cause: unknown) => void) => Thread;

/** Posts a request to one thread, which answers its requests in order. */
export type Ask = <Output>(request: Request, transfer: ArrayBuffer[]) => Promise<Reply<Output>>;

interface Assignment {
  /**
   * Called once a thread is free, so that only the parts being worked on are copied. The thread does no other work
   * until the promise settles.
   */
  converse(ask: Ask): Promise<unknown>;
  resolve(result: never): void;
  reject(error: unknown): void;
  readonly owner: object;
  readonly signal: AbortSignal | undefined;
  /** The callbacks that wait for the thread's next replies. */
  readonly listeners: ((reply: never) => void)[];
}

/** Up to `size` threads, started as needed, and the work that waits for them. */
export class Threads {
  #waiting: Assignment[] = [];
  readonly #running = new Map<Thread, Assignment | undefined>();
  readonly #stopping = new Set<Promise<unknown>>();

  constructor(
    readonly size: number,
    readonly spawn: Spawn,
  ) {}

  run<T>(converse: (ask: Ask) => Promise<T>, owner: object, signal: AbortSignal | undefined): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ converse, resolve, reject, owner, signal, listeners: [] });
      this.#dispatch();
    });
  }

  /** Drops an owner's work, whose promises then never settle. A thread that is busy with the work is stopped. */
  cancel(owner: object): void {
    this.#waiting = this.#waiting.filter((assignment) => assignment.owner !== owner);
    for (const [thread, assignment] of this.#running) if (assignment?.owner === owner) this.#dismiss(thread);
    this.#dispatch();
  }

  async close(): Promise<void> {
    for (const thread of this.#running.keys()) this.#dismiss(thread);
    await Promise.all(this.#stopping);
  }

  #dismiss(thread: Thread): void {
    this.#running.delete(thread);
    thread.setBusy(true);
    const stopped: Promise<unknown> = Promise.resolve(thread.stop()).then(() => {
      this.#stopping.delete(stopped);
      this.#dispatch();
    });
    this.#stopping.add(stopped);
  }

  #dispatch(): void {
    while (this.#waiting.length > 0) {
      const idle = [...this.#running].find(([, assignment]) => !assignment)?.[0];
      // A thread keeps its place until it has exited, so a run of aborts does not start a thread for each.
      if (!idle && this.#running.size + this.#stopping.size >= this.size) return;
      const assignment = this.#waiting.shift() as Assignment;
      // An abort reaches its calls one by one, and each cancellation frees a thread for the calls that are next.
      if (assignment.signal?.aborted) continue;
      try {
        this.#assign(idle ?? this.#start(), assignment);
      } catch (error) {
        assignment.reject(error);
      }
    }
  }

  #assign(thread: Thread, assignment: Assignment): void {
    this.#running.set(thread, assignment);
    thread.setBusy(true);
    const ask: Ask = (request, transfer) => {
      thread.post(request, transfer);
      return new Promise((resolve) => assignment.listeners.push(resolve));
    };
    const end = (settle: (outcome: never) => void) => (outcome: unknown) => {
      if (this.#running.get(thread) !== assignment) return;
      // A reply that is still to come would be mistaken for a reply to the next assignment.
      if (assignment.listeners.length > 0) this.#dismiss(thread);
      else {
        this.#running.set(thread, undefined);
        thread.setBusy(false);
      }
      settle(outcome as never);
      this.#dispatch();
    };
    assignment.converse(ask).then(end(assignment.resolve), end(assignment.reject));
  }

  #start(): Thread {
    const thread = this.spawn(
      (reply) => this.#running.get(thread)?.listeners.shift()?.(reply as never),
      (cause) => {
        if (!this.#running.has(thread)) return;
        const reason = cause instanceof Error ? cause.message : String(cause);
        this.#running
          .get(thread)
          ?.reject(
            new Error(
              `a worker of the pool died (${reason}); the pool replaces it, so the call may be tried again`,
              { cause },
            ),
          );
        this.#dismiss(thread);
        this.#dispatch();
      },
    );
    return thread;
  }
}
