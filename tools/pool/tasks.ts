// The work that a pool can be given. Inputs and results are copied between threads, so they are plain data.
import { describeFailure, type Failure, RunError } from "../../src/run/run-error.js";

/** Lasts as long as a worker, for what its tasks can share, such as a trace's profile. No result may depend on it. */
export type WorkerMemory = Map<string, unknown>;

const TASKS = {
  checkPoint: async () => (await import("../sweep/point-task.js")).checkPoint,
  evaluatePoint: async () => (await import("../sweep/point-task.js")).evaluatePoint,
  measureCurve: async () => (await import("../probe/curve.js")).measureCurve,
  simulateSample: async () => (await import("../sample/simulate-sample.js")).simulateSample,
} satisfies Record<string, () => Promise<(input: never, memory: WorkerMemory) => unknown>>;

export type TaskName = keyof typeof TASKS;
type TaskOf<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;
export type TaskInput<Name extends TaskName> = Parameters<TaskOf<Name>>[0];
export type TaskResult<Name extends TaskName> = Awaited<ReturnType<TaskOf<Name>>>;

export interface Order {
  name: TaskName;
  input: unknown;
  timeoutMs?: number;
}

/** `lost`: the task never ended by itself. */
export type Answer = { result: unknown } | { failure: Failure } | { lost: "crashed" | "timeout"; cause: string };

export async function performTask({ name, input }: Order, memory: WorkerMemory): Promise<Answer> {
  try {
    return { result: await (await TASKS[name]())(input as never, memory) };
  } catch (error) {
    return { failure: error instanceof RunError ? { message: error.message } : describeFailure(error) };
  }
}
