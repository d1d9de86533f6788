// Cho and Chung, "MLCRP: ML-Based GPU Cache Performance Modeling Featured With Reuse Profiles".
import { InputError } from "../../../sdl/problems.js";
import { Random } from "../../../src/kernel/random.js";
import type { Chart } from "../../results/section.js";
import { estimator, type Findings, prepareFile, type Row, ratio, refuseComparison, totalOf } from "../estimator.js";
import { type CacheShape, capacityBytes } from "../machine/cache-shape.js";
import { residencyOf } from "../pipeline/kernel.js";
import { requireL1 } from "../pipeline/l1-accesses.js";
import type { Subject } from "../subject.js";
import { belowOf, featuresOf } from "./features.js";
import { type Design, FLAGS, type Flags, profileFrom } from "./flags.js";
import { COLD_BIN, DISTANCE_BINS, type Interval, leastDistanceIn } from "./intervals.js";
import { reuseProfiles } from "./profiles.js";
import { COLD, randomProfile, streamOf } from "./synthetic.js";
import { readTrained, shippedFor, traitsOf, unlikeness, writeTrained } from "./trained.js";

interface Prediction {
  readonly launch: number;
  readonly reads: number;
  readonly misses: number;
  readonly merges: number;
}

const GENERATED_LINE_BYTES = 128;

async function generate(subject: Subject, flags: Flags, path: string): Promise<Findings> {
  refuseComparison(subject, "--write-trace");
  prepareFile(path, "--write-trace");
  const [{ writeKernels }, { kernelOfWalks }] = await Promise.all([
    import("../kernel-writer.js"),
    import("./kernel.js"),
  ]);
  const random = new Random(`${flags.seed}`);
  const profile = flags.locality ? profileFrom(flags.locality) : randomProfile(flags.peaks, flags.maxDistance, random);
  const lineBytes = subject.config === undefined ? GENERATED_LINE_BYTES : (await subject.machineAlone()).l1d.lineBytes;
  const lines = streamOf(profile, flags.length, 4 * flags.length, random);
  writeKernels(path, "a reuse profile", [kernelOfWalks([{ lines, lineBytes, warps: 1, loads: 1, computes: 0 }])]);
  const rows = [...profile]
    .sort(([a], [b]) => a - b)
    .map(([distance, readShare]) => ({ distance: distance === COLD ? "cold" : distance, readShare }));
  return {
    summary: { reads: lines.length, lines: new Set(lines).size, lineBytes },
    verdict: `${path} has one warp that reads with this profile.`,
    tables: { profile: { title: "Reuse profile", rows: rows.filter(({ readShare }) => readShare >= 0.0005) } },
  };
}

async function train(subject: Subject, flags: Flags, path: string): Promise<Findings> {
  refuseComparison(subject, "--train");
  prepareFile(path, "--train");
  const [machine, { makeExamples, trainNetwork }] = [await subject.machineAlone(), await import("./train.js")];
  requireL1(machine);
  const { network, scores } = trainNetwork(await makeExamples(subject, machine, flags), flags);
  const { samples, length, epochs, batch, dropout, seed } = flags;
  const name = [typeof subject.config === "string" ? subject.config : "a graph", ...(subject.options.set ?? [])].join(
    " ",
  );
  writeTrained(
    path,
    { machine: name, traits: traitsOf(machine), network },
    { samples, length, epochs, batch, dropout, seed },
  );
  return {
    summary: scores,
    verdict: `The scores are on synthetic traces that training did not see. Use it with --fitted ${path}.`,
  };
}

function designsAround(shape: CacheShape): Design[] {
  return [0.25, 0.5, 1, 2, 4].flatMap((factor) =>
    [1, 2, 4, 8, 16, 32].map((ways) => ({ bytes: factor * capacityBytes(shape), ways })),
  );
}

function shapeFor({ bytes, ways }: Design, shape: CacheShape): CacheShape | undefined {
  const sets = bytes / ways / shape.lineBytes;
  return Number.isInteger(sets) ? { ...shape, sets, ways, share: null } : undefined;
}

function profileRows(intervals: readonly Interval[]): Row[] {
  const reads = totalOf(intervals, "reads");
  return Array.from({ length: DISTANCE_BINS }, (_, bin) => ({
    distance: bin === COLD_BIN ? "cold" : leastDistanceIn(bin),
    readShare: ratio(
      intervals.reduce((sum, { distances }) => sum + distances[bin], 0),
      reads,
    ),
  })).filter(({ readShare }) => readShare > 0);
}

function chartsOf(profile: readonly Row[], predictions: readonly Prediction[]): Chart[] {
  const over = (count: "misses" | "merges"): [number, number][] =>
    predictions.map((own, interval) => [interval, own[count] / own.reads]);
  const y = { label: "Reads", unit: "fraction" };
  return [
    {
      ...{ kind: "histogram", title: "Reuse profile", x: { label: "Distance in lines, from" }, y },
      series: [
        { name: "reads", points: profile.map(({ distance, readShare }) => [String(distance), Number(readShare)]) },
      ],
    },
    {
      ...{ kind: "steps", title: "Predictions by interval", x: { label: "Interval" }, y },
      series: [
        { name: "misses", points: over("misses") },
        { name: "merges", points: over("merges") },
      ],
    },
  ];
}

async function predict(subject: Subject, flags: Flags): Promise<Findings> {
  const [machine, profile, { level }] = [await subject.machine(), await subject.profile(), flags];
  if (level === "l1") requireL1(machine);
  else if (machine.levels.length === 0)
    throw new InputError({ cause: "the machine has no L2", remedy: "Leave out --level." });
  const { network, traits, machine: trainedOn } = flags.fitted ? readTrained(flags.fitted) : shippedFor(machine);
  const { intervals, lines, outside } = reuseProfiles(profile, machine, level, flags.interval);
  const [infos, below] = [profile.infos(), belowOf(machine, lines * machine.l1d.lineBytes)];
  const predictAll = (shapeOf: (launch: number) => CacheShape): Prediction[] =>
    intervals.map((interval) => {
      const { launch, reads } = interval;
      const [miss, merge] = network.predict(featuresOf(interval, shapeOf(launch), below));
      return { launch, reads, misses: reads * miss, merges: reads * Math.min(merge, 1 - miss) };
    });
  const ratesOf = (some: readonly Prediction[]): Record<string, number> => ({
    [`${level}MissRate`]: ratio(totalOf(some, "misses"), totalOf(some, "reads")),
    ...(level === "l1" && { l1MergeRate: ratio(totalOf(some, "merges"), totalOf(some, "reads")) }),
  });
  const own = level === "l1" ? machine.l1d : machine.levels[0];
  const predictions = predictAll((launch) => (level === "l1" ? residencyOf(infos[launch], machine).l1d : own));
  const designs = (flags.designs ?? (flags.rank ? designsAround(own) : [])).flatMap((design) => {
    const shape = shapeFor(design, own);
    if (shape) return [{ design, sets: shape.sets, rates: ratesOf(predictAll(() => shape)) }];
    if (flags.designs === undefined) return [];
    throw new InputError({
      cause: `--designs: ${design.bytes} bytes are not a whole number of sets of ${design.ways} x ${own.lineBytes} bytes`,
      remedy: "Change the size or the ways; 1KB is 1000 bytes and 1KiB is 1024.",
    });
  });
  designs.sort((a, b) => a.rates[`${level}MissRate`] - b.rates[`${level}MissRate`]);
  const ranking = designs.map(({ design, sets, rates }, place) => ({
    rank: place + 1,
    sizeBytes: design.bytes,
    sets,
    ways: design.ways,
    ...rates,
  }));
  const rows = profileRows(intervals);
  const unlike = `the network was trained on ${trainedOn}, whose latency, MSHRs or replacement are unlike this machine's; --train makes one for it`;
  return {
    summary: { ...ratesOf(predictions), [`${level}Reads`]: totalOf(intervals, "reads") },
    kernels: infos.map(({ name }, launch) => ({
      launch,
      name,
      ...ratesOf(predictions.filter((one) => one.launch === launch)),
    })),
    tables: {
      designs: { title: "Designs, fewest misses first", rows: ranking },
      intervals: {
        title: "Intervals",
        rows: predictions.map((one) => ({ launch: one.launch, reads: one.reads, ...ratesOf([one]) })),
        isDetail: true,
      },
      profile: { title: "Reuse profile", rows, isDetail: true },
    },
    charts: chartsOf(rows, predictions),
    outside: [...outside, ...(unlikeness(traits, traitsOf(machine)) > 1 ? [unlike] : [])],
  };
}

export default estimator({
  flags: FLAGS,
  estimate(subject, flags) {
    if (flags.writeTrace !== undefined && flags.train !== undefined)
      throw new InputError({ cause: "--write-trace and --train are two jobs", remedy: "Give one of them." });
    if (flags.writeTrace !== undefined) return generate(subject, flags, flags.writeTrace);
    return flags.train === undefined ? predict(subject, flags) : train(subject, flags, flags.train);
  },
});
