// Started as a process, this hosts the threads of a ProcessPool. Loaded by piscina, it is what each thread runs.
import { isMainThread } from "node:worker_threads";
import type { Letter } from "./pool/process-pool.js";
import { type Answer, type Order, performTask, type WorkerMemory } from "./pool/tasks.js";
import { ThreadPool } from "./pool/thread-pool.js";

function host(width: number): void {
  const pool = new ThreadPool(width);
  const leave = (): boolean => process.kill(process.pid, "SIGKILL");
  process.on("message", async ({ id, content }: Letter<Order>) => {
    const letter: Letter<Answer> = { id, content: await pool.answer(content) };
    process.send?.(letter, undefined, undefined, () => undefined);
  });
  // Ctrl-C reaches the parent too, which decides what to do.
  process.on("SIGINT", () => undefined);
  process.on("disconnect", leave);
  if (!process.connected) leave();
}

function serveWith(memory: WorkerMemory): (order: Order) => Promise<Answer> {
  return (order) => performTask(order, memory);
}

if (isMainThread) host(Number(process.argv[2]));

export default serveWith(new Map());
