// npm run fuzz: the long form of fuzz.test.ts.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Argument, Command, InvalidArgumentError } from "commander";
import { CAPS, Harness } from "./harness.js";
import { TARGETS } from "./targets/index.js";

function positive(text) {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("Give a number above 0.");
}

const command = new Command("npm run fuzz --")
  .description("Tries mutated inputs on the parsers. Each must give a result or a clear error, within the caps.")
  .addArgument(new Argument("[targets...]", "all unless named").choices(Object.keys(TARGETS)))
  .option("--seconds <number>", "of processor time, for each target", positive, 10)
  .option("--seed <text>", "the same seed gives the same inputs", "1")
  .option("--read-only", "run nothing that was read, and so try many more inputs")
  .option("--cap-seconds <number>", "processor time for one input", positive, CAPS.seconds)
  .option("--out <dir>", "where inputs that fail are saved", join("out", "fuzz"))
  .option("--replay <dir>", "try one saved input on the target that is named")
  .parse();
const flags = command.opts();

/** Faults that arise at one place are shown once. */
function placeOf(cause) {
  return /\(?file:\S+/.exec(cause)?.[0] ?? cause.replace(/\d+/g, "").slice(0, 80);
}

async function fuzz(harness, name) {
  const counts = { accepted: 0, refused: 0, fault: 0 };
  const places = new Set();
  let number = 0;
  // However short the time, every seed is tried.
  for (let spent = 0, wasSeed = true; wasSeed || spent < flags.seconds; number++) {
    const { outcome, cause, isSeed, seconds } = await harness.attempt(name, flags.seed, number);
    spent += seconds;
    wasSeed = isSeed;
    counts[outcome]++;
    if (outcome !== "fault" || places.has(placeOf(cause))) continue;
    places.add(placeOf(cause));
    const folder = join(flags.out, `${name}-${flags.seed}-${number}`);
    rmSync(folder, { recursive: true, force: true });
    cpSync(harness.inputFolder, folder, { recursive: true });
    const lines = cause.split("\n", 4).map((line) => line.slice(0, 200));
    console.log(`FAULT ${lines.join("\n")}\n  npm run fuzz -- ${name} --replay ${folder}`);
    // The mutants of a seed that fails would tell nothing.
    if (isSeed) break;
  }
  console.log(
    `${name}: ${number} inputs, ${counts.accepted} accepted, ${counts.refused} refused, ${counts.fault} faults`,
  );
  return counts.fault;
}

if (flags.replay && command.args.length !== 1) command.error("error: --replay needs one target");
const harness = new Harness({ caps: { ...CAPS, seconds: flags.capSeconds }, readsOnly: flags.readOnly });
try {
  if (flags.replay) {
    const { outcome, cause } = await harness.replay(command.args[0], flags.replay);
    console.log(cause ?? outcome);
    if (outcome === "fault") process.exitCode = 1;
  } else {
    for (const name of command.args.length > 0 ? command.args : Object.keys(TARGETS))
      if ((await fuzz(harness, name)) > 0) process.exitCode = 1;
  }
} finally {
  await harness.close();
}
