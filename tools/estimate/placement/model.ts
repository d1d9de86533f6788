// Huang and Li, "Performance Modeling for Optimal Data Placement on GPU with Heterogeneous Memory Systems".
import { InputError, type ParamValues, param } from "../../../src/index.js";
import { packagePath } from "../../sources.js";
import { estimator, type Findings, optional, prepareFile, type Row, refuseComparison, totalOf } from "../estimator.js";
import { numbersIn, numbersText, readFitted, writeFitted } from "../fitted-file.js";
import { simulateJob } from "../simulated.js";
import { Subject } from "../subject.js";
import { Advisor } from "./advisor.js";
import { anchored, type Cost, cyclesOf, FEATURES, overlapOf } from "./cost.js";
import { PLACES, type Place, type Placement } from "./inventory.js";
import { QUEUE_FORMS } from "./queues.js";
import { rewriteTrace, traceOf } from "./rewrite.js";

const FORMAT = "tickmesh-overlap/1";
const MOST_CHARTED = 16;
const PLACE = param.choice(null, "", PLACES);
const CYCLES = param.number(null, "", { min: 1 });

const FLAGS = {
  place: optional(
    param.custom("moves", null, "predict this placement, such as a=texture,b=constant", (text, timebase) =>
      text
        .split(/\s*[,;]\s*/)
        .filter(Boolean)
        .map((move): [string, Place] => {
          const [, name, place] = /^(.+?)\s*=\s*(\w+)$/.exec(move) ?? [];
          if (name !== undefined) return [name, PLACE.parse(place, timebase)];
          throw new InputError({
            cause: `"${move}" is not ARRAY=PLACE`,
            remedy: `The places are ${PLACES.join(", ")}.`,
          });
        }),
    ),
  ),
  sampleCycles: optional(
    param.custom(
      "cycles",
      null,
      'the measured time of the trace as it is, or "simulate"; predictions start from it',
      (text, timebase) => (/^simulate$/i.test(text) ? ("simulate" as const) : CYCLES.parse(text, timebase)),
    ),
  ),
  maxPlacements: param.integer(64, "try them all if there are no more than this, and else move one array at a time", {
    min: 1,
    max: 65536,
  }),
  writeTrace: optional(param.path(null, "write the trace of --place, or else of the best placement, to this file")),
  queue: param.choice("kingman", "the formula for the wait at a DRAM bank", QUEUE_FORMS),
  instructionCounting: param.boolean(true, "address instructions and replays are counted"),
  fitted: optional(param.path(null, "a file from --train, in place of the one that comes with Tickmesh")),
  train: optional(
    param.path(null, "fit the overlap to this machine on placements of the suite, and write it to this file"),
  ),
  trainAlso: optional(param.path(null, "with --train: a second preset or configuration, for one fit to both")),
  probe: param.boolean(
    false,
    "only find the memory's three latencies and its row and column bits, by timing pairs of loads",
  ),
} as const;

type Flags = ParamValues<typeof FLAGS>;

interface Candidate {
  readonly placement: Placement;
  readonly costs: readonly Cost[];
  readonly cycles: number;
}

async function train(subject: Subject, flags: Flags, path: string): Promise<Findings> {
  prepareFile(path, "--train");
  const { crossValidate, fitOverlap, observe, price, TRAINING_WORKLOADS } = await import("./fit.js");
  const configs = [subject.config, ...(flags.trainAlso === undefined ? [] : [flags.trainAlso])];
  for (const config of configs) await new Subject(config, subject.options).machineAlone();
  const cases = configs.flatMap((config) => TRAINING_WORKLOADS.map((workload) => ({ config, workload })));
  const priced: ReturnType<typeof price> = [];
  for (const [done, { config, workload }] of cases.entries()) {
    const on = (trace: string): Subject =>
      new Subject(config, { ...subject.options, traces: [trace], onProblem: undefined });
    priced.push(
      ...price(await observe(workload, on(workload), async (trace) => simulateJob(await on(trace).job())), flags),
    );
    subject.options.onProgress?.(done + 1, cases.length);
  }
  writeFitted(path, FORMAT, {
    machine: configs.map((config) => (typeof config === "string" ? config : "a graph")).join(" and "),
    features: FEATURES.join(" "),
    coefficients: numbersText(fitOverlap(priced)),
  });
  const errors = crossValidate(priced).map((cycles, at) => ({
    error: Math.abs(cycles / priced[at].simulated.reduce((sum, own) => sum + own, 0) - 1),
  }));
  return {
    summary: { placements: priced.length, meanErrorShare: totalOf(errors, "error") / errors.length },
    verdict: `The error is of each workload when the fit leaves it out. Use the file with --fitted ${path}.`,
  };
}

/** Where there are too many to try, the search takes each array in turn, busiest first, and keeps a move that helps. */
function search(advisor: Advisor, evaluate: (placement: Placement) => Candidate, most: number): { isWhole: boolean } {
  const all = advisor.allPlacements(most);
  for (const placement of all ?? []) evaluate(placement);
  if (all) return { isWhole: true };
  const { arrays, sample } = advisor.inventory;
  let [best, left] = [evaluate(sample), most];
  for (const index of [...arrays.keys()].sort((a, b) => arrays[b].accesses - arrays[a].accesses)) {
    for (const placement of advisor.neighbours(best.placement, index)) {
      if (--left <= 0) return { isWhole: false };
      const candidate = evaluate(placement);
      if (candidate.cycles < best.cycles) best = candidate;
    }
  }
  return { isWhole: false };
}

async function advise(subject: Subject, flags: Flags): Promise<Findings> {
  if (flags.writeTrace !== undefined) prepareFile(flags.writeTrace, "--write-trace");
  const file = flags.fitted ?? packagePath("examples/fitted/placement.json");
  const coefficients = readFitted(file, FORMAT, "tickmesh estimate placement CONFIG --train FILE", (json) =>
    numbersIn(json.coefficients, FEATURES.length),
  );
  const [machine, profile] = [await subject.machine(), await subject.profile()];
  const advisor = new Advisor(profile, machine);
  const { inventory } = advisor;
  const tried = new Map<string, Candidate>();
  const evaluate = (placement: Placement): Candidate => {
    const costs = tried.get(`${placement}`)?.costs ?? advisor.costsOf(placement, flags);
    const candidate = { placement, costs, cycles: costs.reduce((sum, cost) => sum + cyclesOf(cost, coefficients), 0) };
    tried.set(`${placement}`, candidate);
    return candidate;
  };
  const [sample, asked] = [evaluate(inventory.sample), evaluate(inventory.place(flags.place ?? []))];
  const { isWhole } = flags.place ? { isWhole: true } : search(advisor, evaluate, flags.maxPlacements);
  const ranked = [...tried.values()].sort((a, b) => a.cycles - b.cycles);
  const measured =
    flags.sampleCycles === "simulate" ? (await simulateJob(await subject.job())).figures.cycles : flags.sampleCycles;
  const scaled = (cycles: number): number => Math.round(anchored(cycles, sample.cycles, measured ?? sample.cycles));
  const rows = ranked.map(
    ({ placement, costs, cycles }, place): Row => ({
      ...{
        rank: place + 1,
        placement: inventory.describe(placement),
        cycles: scaled(cycles),
        speedUp: scaled(sample.cycles) / scaled(cycles),
      },
      ...{ computingCycles: totalOf(costs, "computing"), memoryCycles: totalOf(costs, "memory") },
      overlapCycles: costs.reduce((sum, cost) => sum + overlapOf(cost, coefficients), 0),
      ...{ instructions: totalOf(costs, "instructions"), replays: totalOf(costs, "replays") },
    }),
  );
  if (flags.writeTrace !== undefined)
    rewriteTrace(inventory, (flags.place ? asked : ranked[0]).placement, flags.writeTrace);
  const arrays = inventory.arrays
    .map(({ name, bytes, home, accesses }, index) => ({
      name,
      bytes,
      accesses,
      traced: home,
      places: advisor.choices[index].join(" "),
    }))
    .filter(({ accesses }) => accesses > 0);
  const charted = rows.slice(0, MOST_CHARTED);
  return {
    summary: { cycles: scaled(asked.cycles), bestCycles: rows[0].cycles, best: rows[0].placement },
    verdict: `Of ${rows.length} placements${isWhole ? "" : " that a search tried"}, the best is ${rows[0].placement}, at ${Number(rows[0].speedUp).toFixed(2)} times the traced one's speed.`,
    kernels: asked.costs.map((cost, launch) => ({
      launch,
      name: profile.infos()[launch].name,
      cycles: Math.round((cyclesOf(cost, coefficients) * scaled(asked.cycles)) / asked.cycles),
    })),
    tables: { arrays: { title: "Arrays", rows: arrays }, placements: { title: "Placements, fastest first", rows } },
    charts: [
      {
        ...{ kind: "bars", title: "The fastest placements", value: { label: "Predicted time", unit: "cycles" } },
        categories: charted.map(({ placement }) => String(placement)),
        series: [{ name: "cycles", values: charted.map(({ cycles }) => Number(cycles)) }],
      },
    ],
    comparedTrace: () => traceOf(inventory, asked.placement),
    outside: [
      ...(inventory.inferred > 0
        ? ["the trace does not name all its allocations, so those shown as ranges are guessed"]
        : []),
      ...(asked.costs.some(({ isSaturated }) => isSaturated)
        ? ["a DRAM bank is asked for more than it can serve, where the queue formula does not hold"]
        : []),
      ...(ranked[0].placement.at(-1) === "global"
        ? ["moving shared memory to global changes a kernel's algorithm, which is not modelled"]
        : []),
    ],
  };
}

export default estimator({
  flags: FLAGS,
  async estimate(subject, flags) {
    if (flags.trainAlso !== undefined && flags.train === undefined)
      throw new InputError({ cause: "--train-also names a machine to train on", remedy: "Add --train FILE." });
    if (flags.probe || flags.train !== undefined) refuseComparison(subject, flags.probe ? "--probe" : "--train");
    if (flags.probe) return (await import("./probe.js")).probeMemory(subject);
    return flags.train === undefined ? advise(subject, flags) : train(subject, flags, flags.train);
  },
});
