// examples/hetero.xml to its end over real MPI, against the serial run's files.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { RunInfo } from "../../src/run/results/run-file.js";
import { type CommandLine, ROOT } from "../harness.js";
import type { Scorecard } from "../scorecard.js";
import { hasMpirun, onRanks } from "./mpirun.js";

export default function ranks(card: Scorecard): void {
  if (!hasMpirun()) return;
  const read = (file: string): string => readFileSync(join(card.folder, "out", file), "utf8");
  const digestAfter = (command: CommandLine): string => {
    card.runOnce([...command, "--out", "out"]);
    return createHash("sha256").update(read("stats.json")).update(read("series.json")).digest("hex").slice(0, 16);
  };
  const hetero = (threads: number): CommandLine =>
    card.tickmesh("run", join(ROOT, "examples/hetero.xml"), "-n", String(threads));
  const serial = digestAfter(hetero(1));
  const period = `${Math.floor(0.6 * JSON.parse(read("stats.json")).endTime)}ps`;
  let checkpoint = "";
  for (const transport of ["shared memory", "tcp"] as const) {
    for (const threads of [1, 2]) {
      const what = `2 ranks of ${threads}, ${transport}`;
      const digest = digestAfter([...onRanks(2, hetero(threads), transport), "--checkpoint-sim-period", period]);
      const run: RunInfo = JSON.parse(read("run.json"));
      card.exact(`${what}: SHA-256 of the results`, serial, digest);
      card.exact(`${what}: partitions on rank 1`, threads, run.partitions.filter(({ rank }) => rank === 1).length);
      [checkpoint] = run.checkpoints;
    }
  }
  card.exact(
    "a checkpoint from ranks, resumed serially",
    serial,
    digestAfter(card.tickmesh("run", checkpoint, "-n", "1")),
  );
  card.exact("the same, resumed on 3 ranks", serial, digestAfter(onRanks(3, card.tickmesh("run", checkpoint))));
}
