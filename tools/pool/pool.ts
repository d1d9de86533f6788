import { errorFrom, RunError } from "../../src/run/run-error.js";
import {
  type Answer,
  type Order,
  performTask,
  type TaskInput,
  type TaskName,
  type TaskResult,
  type WorkerMemory,
} from "./tasks.js";

/** A timer set for longer fires at once. */
export const LONGEST_TIMER_MS: number = 2 ** 31 - 1;

/** A task whose worker died, or was ended for taking too long. */
export class TaskLost extends RunError {
  constructor(
    readonly how: "crashed" | "timeout",
    message: string,
  ) {
    super(message);
  }
}

/** Runs independent tasks, `width` at a time, in the order of asking. */
export abstract class Pool {
  private busy: number = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(readonly width: number) {}

  /** Throws what the task threw, as an InputError or a RunError, or else a TaskLost. */
  async run<Name extends TaskName>(name: Name, input: TaskInput<Name>, timeoutMs?: number): Promise<TaskResult<Name>> {
    const answer = await this.answer({ name, input, timeoutMs });
    if ("failure" in answer) throw errorFrom(answer.failure);
    if ("lost" in answer) throw new TaskLost(answer.lost, answer.cause);
    return answer.result as TaskResult<Name>;
  }

  /** An order waits here for a free worker, so its time limit counts only its own work. */
  async answer(order: Order): Promise<Answer> {
    if (this.busy < this.width) this.busy++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await this.perform(order);
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.busy--;
    }
  }

  /** Ends the workers, whatever they are doing. */
  abstract close(): Promise<void>;

  protected abstract perform(order: Order): Promise<Answer>;
}

/** The calling thread: nothing to start, but no time limit and no shelter from a crash. */
export class InlinePool extends Pool {
  private readonly memory: WorkerMemory = new Map();

  constructor() {
    super(1);
  }

  async close(): Promise<void> {
    this.memory.clear();
  }

  protected perform(order: Order): Promise<Answer> {
    return performTask(order, this.memory);
  }
}
