import { CommanderError } from "commander";
import { EXIT, reportError, say } from "./messages.js";
import { makeProgram } from "./program.js";
import { usageHint } from "./usage-hints.js";

// A reader such as `head` may leave early, which is no error.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await makeProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    const hint = usageHint(error.code, process.argv.slice(2));
    if (hint !== undefined) say("note", hint);
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  } else process.exitCode = reportError(error);
}
