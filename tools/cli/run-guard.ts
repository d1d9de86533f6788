import { HandlerError } from "../../src/kernel/handler-error.js";
import { describeFailure, errorFrom, ownFrames } from "../../src/run/run-error.js";
import { EXIT, reportError, say } from "./messages.js";
import type { SignalWatchdog } from "./signal-watchdog.js";

export const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** While components run: turns a signal into an interruption, and explains whatever else ends the process. */
export class RunGuard {
  private readonly interruption: AbortController = new AbortController();
  private watchdog: SignalWatchdog | undefined = undefined;

  /** `clearLine` makes room on the terminal for a message. */
  constructor(private readonly clearLine: () => void = () => undefined) {
    for (const signal of SIGNALS) process.on(signal, this.interrupt);
    process.on("uncaughtException", this.explainUncaught);
    process.on("exit", this.explainExit);
  }

  get signal(): AbortSignal {
    return this.interruption.signal;
  }

  /** Makes signals end even a handler that never returns. It costs a thread, so it is for runs of a user's own code. */
  async distrustHandlers(): Promise<void> {
    const { SignalWatchdog } = await import("./signal-watchdog.js");
    this.watchdog = new SignalWatchdog(SIGNALS, this.explainGivingUp);
  }

  /** Call it around each call into the components. */
  setBusy(isBusy: boolean): void {
    this.watchdog?.setBusy(isBusy);
  }

  close(): void {
    this.stopListening();
    this.watchdog?.close();
  }

  private stopListening(): void {
    this.clearLine();
    process.off("exit", this.explainExit);
    process.off("uncaughtException", this.explainUncaught);
    for (const signal of SIGNALS) process.off(signal, this.interrupt);
  }

  private readonly interrupt = (): void => {
    this.interruption.abort();
    this.clearLine();
    // The next signal ends the process at once.
    for (const signal of SIGNALS) process.off(signal, this.interrupt);
  };

  private readonly explainExit = (): void => {
    say("error", "a component ended the process before the run was over");
    process.exitCode = EXIT.failed;
  };

  private readonly explainUncaught = (error: unknown): void => {
    this.stopListening();
    const failure = describeFailure(new HandlerError("a component", "in asynchronous code", error));
    process.exit(reportError(errorFrom(failure)));
  };

  /** It runs on top of the handler that is stuck, if that is in this thread, so the stack shows where. */
  private readonly explainGivingUp = (): void => {
    this.clearLine();
    say("error", `the run was ended before its components had returned, so nothing was saved${ownFrames(new Error())}`);
    process.off("exit", this.explainExit);
    process.emit("exit", EXIT.interrupted);
    // Only now, or a further signal would cut the above short.
    for (const signal of SIGNALS) process.removeAllListeners(signal);
  };
}
