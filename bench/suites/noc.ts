import { type CommandLine, type Harness, shown } from "../harness.js";
import { referenceNetwork } from "../noc/loads.js";

const LOADS: readonly number[] = [0.1, 0.3];
/** The length of the reference runs, in which starting the process weighs heavily, and a longer one. */
const RUN_CYCLES: readonly number[] = [10_000, 50_000];
/** BookSim warms up for two sample periods and, at a stable load, measures for three. */
const PERIODS = 5;
const DRAIN_CYCLES = 150;
/** BookSim's exit status after a run that converged. */
const BOOKSIM_SUCCESS = 255;

function ourRate(bench: Harness, load: number, cycles: number): number {
  const warmupCycles = (2 * cycles) / PERIODS;
  const traffic = { load, warmupCycles, measureCycles: cycles - warmupCycles, drainCycles: DRAIN_CYCLES };
  const config = bench.write("mesh.json", referenceNetwork("mesh8x8", traffic));
  return (cycles + DRAIN_CYCLES) / bench.runOnce(bench.tickmesh("run", config, "-n", "1")).seconds;
}

function booksimRate(bench: Harness, booksim: CommandLine, load: number, cycles: number): number {
  const command: CommandLine = [...booksim, `injection_rate=${load}`, `sample_period=${cycles / PERIODS}`];
  const { seconds, stdout } = bench.runOnce(command, [BOOKSIM_SUCCESS]);
  return Number(/Time taken is (\d+) cycles/.exec(stdout)?.[1]) / seconds;
}

export default function (bench: Harness): void {
  const binary = bench.peer("BOOKSIM");
  const config = binary && bench.referenceData("noc", "configs", "mesh8x8.cfg");
  const rows = [["8x8 mesh, uniform, 4-flit packets", "cycles/s", "BookSim 2", "times faster"]];
  for (const cycles of RUN_CYCLES) {
    for (const load of LOADS) {
      let [ours, theirs] = [0, binary && config ? 0 : Number.NaN];
      for (let repeat = 0; repeat < bench.repeats; repeat++) {
        ours = Math.max(ours, ourRate(bench, load, cycles));
        if (binary && config) theirs = Math.max(theirs, booksimRate(bench, [binary, config], load, cycles));
      }
      rows.push([`load ${load}, ${cycles} cycles`, shown(ours, 0), shown(theirs, 0), shown(ours / theirs, 1)]);
    }
  }
  bench.table(rows);
}
