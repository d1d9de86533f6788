import { SingleBar } from "cli-progress";

/** A bar on standard error that is gone again once it stops. It leaves the signals to the command. */
export function terminalBar(format: string): SingleBar {
  const look = { barsize: 24, barCompleteChar: "█", barIncompleteChar: "░", linewrap: true };
  return new SingleBar({ format, ...look, stream: process.stderr, clearOnComplete: true, gracefulExit: false });
}
