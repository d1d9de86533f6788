import { CommanderError } from "commander";
import { EXIT, reportError, say } from "./messages.js";
import { makeProgram } from "./program.js";

// A reader such as `head` may leave early, which is no error.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await makeProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    if (error.code === "commander.unknownOption" && process.argv.some((word) => /\.py$/i.test(word)))
      say("note", 'the arguments of a Python configuration go after "--"');
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  } else process.exitCode = reportError(error);
}
