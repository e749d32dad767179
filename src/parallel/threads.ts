import type { Reply, WorkerInput } from "./work.js";

/** A worker, on any platform. */
export interface Thread {
  post(input: WorkerInput, transfer: ArrayBuffer[]): void;
  /** Whether the thread keeps the process alive. */
  setBusy(busy: boolean): void;
  stop(): unknown;
}

export type Spawn = (onReply: (reply: Reply) => void, onDeath: (cause: unknown) => void) => Thread;

interface Assignment {
  /** Called when a thread is free, so that only the parts being worked on are copied. */
  prepare(): [WorkerInput, ArrayBuffer[]];
  resolve(reply: Reply): void;
  reject(error: unknown): void;
  readonly owner: object;
}

/** Up to `size` threads, started as needed, and the inputs that wait for them. */
export class Threads {
  #waiting: Assignment[] = [];
  readonly #running = new Map<Thread, Assignment | undefined>();
  readonly #stopping = new Set<Promise<unknown>>();

  constructor(
    readonly size: number,
    readonly spawn: Spawn,
  ) {}

  run(prepare: Assignment["prepare"], owner: object): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ prepare, resolve, reject, owner });
      this.#dispatch();
    });
  }

  /** Drops an owner's inputs, whose promises then never settle. A thread at work on one is stopped. */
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
    const stopped: Promise<unknown> = Promise.resolve(thread.stop()).then(() =>
      this.#stopping.delete(stopped),
    );
    this.#stopping.add(stopped);
  }

  #dispatch(): void {
    while (this.#waiting.length > 0) {
      const idle = [...this.#running].find(([, assignment]) => !assignment)?.[0];
      if (!idle && this.#running.size >= this.size) return;
      const assignment = this.#waiting.shift() as Assignment;
      try {
        const thread = idle ?? this.#start();
        thread.post(...assignment.prepare());
        this.#running.set(thread, assignment);
        thread.setBusy(true);
      } catch (error) {
        assignment.reject(error);
      }
    }
  }

  #start(): Thread {
    const thread = this.spawn(
      (reply) => {
        if (!this.#running.has(thread)) return;
        this.#running.get(thread)?.resolve(reply);
        this.#running.set(thread, undefined);
        thread.setBusy(false);
        this.#dispatch();
      },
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
    thread.setBusy(false);
    this.#running.set(thread, undefined);
    return thread;
  }
}
