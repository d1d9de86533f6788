import { type ChildProcess, fork } from "node:child_process";
import { fileURLToPath } from "node:url";
import { poolEntry } from "../sources.js";
import { Pool } from "./pool.js";
import type { Answer, Order } from "./tasks.js";

/** An order or its answer, on its way between processes. */
export interface Letter<Content> {
  id: number;
  content: Content;
}

/** A child process with a ThreadPool. It ends when its parent does. */
class Host {
  /** How it died, once it has. */
  death: string | undefined = undefined;
  private readonly child: ChildProcess;
  private readonly ended: Promise<void>;
  private readonly open: Map<number, (answer: Answer | undefined) => void> = new Map();
  private nextId: number = 0;

  constructor(width: number) {
    // Standard output is for results, so whatever a component logs goes to standard error.
    this.child = fork(fileURLToPath(poolEntry()), [String(width)], {
      serialization: "advanced",
      stdio: ["ignore", 2, 2, "ipc"],
    });
    this.child.on("message", ({ id, content }: Letter<Answer>) => {
      this.open.get(id)?.(content);
      this.open.delete(id);
    });
    this.ended = new Promise<string>((resolve) => {
      this.child.on("exit", (status, signal) => resolve(signal ?? `exit status ${status}`));
      this.child.on("error", ({ message }) => resolve(message));
    }).then((death) => {
      this.death = death;
      for (const settle of this.open.values()) settle(undefined);
    });
  }

  /** Undefined if the process died first. */
  ask(order: Order): Promise<Answer | undefined> {
    return new Promise((resolve) => {
      const letter: Letter<Order> = { id: this.nextId++, content: order };
      this.open.set(letter.id, resolve);
      // A failure to send is followed by the news of its death.
      this.child.send(letter, () => undefined);
    });
  }

  close(): Promise<void> {
    this.child.kill("SIGKILL");
    return this.ended;
  }
}

/**
 * Threads in a child process, so that the caller outlives even a task that takes its whole process down. Nothing
 * tells which task did that, so each that was running gets a second try in a process of its own.
 */
export class ProcessPool extends Pool {
  private shared: Host | undefined = undefined;
  private readonly solitary: Set<Host> = new Set();
  private isClosed: boolean = false;

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([this.shared, ...this.solitary].map((host) => host?.close()));
  }

  protected async perform(order: Order): Promise<Answer> {
    const answer = this.isClosed ? undefined : await this.sharedHost().ask(order);
    if (answer) return answer;
    if (this.isClosed) return { lost: "crashed", cause: "the pool was closed" };
    const host = new Host(1);
    this.solitary.add(host);
    const second = (await host.ask(order)) ?? { lost: "crashed", cause: `its process died (${host.death})` };
    await host.close();
    this.solitary.delete(host);
    return second;
  }

  private sharedHost(): Host {
    if (!this.shared || this.shared.death !== undefined) this.shared = new Host(this.width);
    return this.shared;
  }
}
