import { Random } from "../../../src/kernel/random.js";
import { Hierarchy, prefixed, times } from "./hierarchy.js";

export const SHAPES = ["chain", "bus", "directory", "shared", "sockets", "sliced", "network"];

/** A small, contended system of some shape, with every parameter drawn from the seed. */
export function randomSystem(seed, shape, accesses = 150) {
  const random = new Random(`${shape} ${seed}`);
  const pick = (...choices) => choices[random.below(choices.length)];
  const system = new Hierarchy();
  system.builder.option("seed", seed);
  system.latency = () => pick("250ps", "1ns", "1ns", "4ns");
  const clock = () => pick("2GHz", "2GHz", "1GHz", "700MHz");
  const homeLine = pick(32, 64, 64, 128, 256);
  const queues = () => ({ clock: clock(), queueEntries: pick(1, 2, 16), transactionEntries: pick(1, 2, 16) });

  const policies = (lineBytes, isCoherent) => {
    const ways = pick(1, 1, 2, 3, 4);
    return {
      lineBytes,
      ways,
      size: lineBytes * ways * pick(1, 1, 2, 3, 8),
      sectorBytes: isCoherent ? 0 : pick(0, 8, 32),
      hashSets: pick(false, true),
      hitCycles: pick(0, 1, 3, 12),
      missCycles: pick(0, 1, 5),
      banks: pick(1, 2, 3),
      ports: pick(0, 1, 2),
      writePolicy: pick("back", "back", "back", "through", "evict"),
      writeMiss: pick("fetch", "fetch", "validate", "around"),
      allocateOn: pick("miss", "fill"),
      coherence: pick("mesi", "msi"),
      atomicsBelow: pick(false, false, false, true),
      missQueueEntries: pick(1, 8),
      writeBufferEntries: pick(1, 2, 16),
      "mshrs.entries": pick(1, 2, 8),
      "mshrs.mergeLimit": pick(1, 2, 8),
      replacement: pick("lru", "plru", "random", "srrip"),
      prefetcher: pick("none", "none", "next-line", "stride"),
    };
  };
  const cache = (name, lineBytes, isCoherent, more = {}) =>
    system.add(name, "cache.Cache", {
      ...policies(lineBytes, isCoherent),
      ...queues(),
      bytesPerCycle: pick(0, 16),
      ...more,
    });
  const bus = (name) =>
    system.add(name, "cache.Bus", { ...queues(), lineBytes: homeLine, bytesPerCycle: pick(0, 8, 32) });
  const maybeBus = (name) => (random.chance(0.5) ? [bus(name)] : []);
  const sliced = (count, make) => {
    const layout = { slices: count, interleaveBytes: 256, hashSlices: pick(false, true) };
    return times(count, (slice) => make(slice, { ...layout, slice }));
  };
  const memories = () =>
    sliced(pick(1, 2), (slice, share) => system.memory(`memory${slice}`, { ...share, queueEntries: pick(1, 8) }));
  const directory = (name, share) =>
    system.add(name, "cache.Directory", {
      ...queues(),
      ...share,
      lineBytes: homeLine,
      ...pick({}, { entries: 1, ways: 1 }, { entries: 6, ways: 2 }),
      memoryEntries: pick(1, 16),
    });

  const region = { footprintBytes: pick(128, 512, 2048), footprintStart: pick(0, 2 ** 32 - 256, 2 ** 52) };
  const uncached = { uncachedStart: region.footprintStart, uncachedBytes: pick(0, 0, 64) };
  const tester = (name, l1, more = {}) =>
    system.tester(name, {
      ...region,
      ...uncached,
      accesses,
      pattern: pick("random", "random", "stream"),
      accessBytes: pick(8, 8, 56),
      issueChance: pick(1, 0.3, 0.03),
      maxOutstanding: pick(1, 4, 16),
      storeFraction: pick(0.1, 0.4),
      atomicFraction: pick(0, 0.15),
      prefetchFraction: pick(0, 0.1),
      bypassFraction: pick(0, 0, 0.1),
      flushFraction: pick(0, 0, 0.03),
      ...prefixed("l1", l1),
      ...more,
    });
  const upTo = (lineBytes) => pick(lineBytes, lineBytes, Math.max(32, lineBytes / 2));
  const cpu = (name, lineBytes) => tester(name, { ...policies(upTo(lineBytes), true), bypass: random.chance(0.1) });
  // Its stores must reach the point of coherence, or the others could not be blamed for missing them.
  const gpu = (name) =>
    tester(
      name,
      { ...policies(pick(32, 128, 256), false), coherence: "none", writePolicy: pick("through", "evict") },
      { allowStale: true },
    );
  const cores = (prefix, lineBytes) =>
    times(pick(2, 3), (at) => (random.chance(0.15) ? gpu(`${prefix}${at}`) : cpu(`${prefix}${at}`, lineBytes)));
  /** Cores, perhaps behind a cache of their own. */
  const cluster = (name) => {
    const lineBytes = upTo(homeLine);
    if (random.chance(0.4)) return cores(name, homeLine);
    const own = cache(`${name}.l2`, lineBytes, true);
    system.stack(cores(name, lineBytes), ...maybeBus(`${name}.bus`), own);
    return [own];
  };
  const clusters = () => times(pick(1, 2, 3), (at) => cluster(`c${at}_`)).flat();

  if (shape === "chain") {
    const anyLine = () => pick(32, 64, 128, 256);
    const none = { coherence: "none" };
    const levels = times(pick(0, 1, 2, 3), (at) => cache(`l${at + 2}`, anyLine(), false, { ...none, level: at + 2 }));
    system.stack(tester("t", { ...policies(anyLine(), false), ...none }), ...levels, system.memory());
  } else if (shape === "bus") {
    system.stack([...clusters(), cpu("t", homeLine)], bus("bus"), memories());
  } else if (shape === "directory") {
    const homes = sliced(pick(1, 3), (slice, share) => directory(`directory${slice}`, share));
    system.stack(clusters(), bus("bus"), homes, memories());
  } else if (shape === "shared") {
    system.stack(clusters(), ...maybeBus("bus"), cache("l3", homeLine, false, { level: 3 }), memories());
  } else if (shape === "sockets") {
    const sockets = times(2, (at) => {
      const l3 = cache(`s${at}.l3`, homeLine, true, { level: 3 });
      system.stack(cluster(`s${at}_`), ...maybeBus(`s${at}.bus`), l3);
      return l3;
    });
    system.stack(sockets, directory("directory", {}), memories());
  } else if (shape === "network") {
    const [type, layout] = pick(["noc.Mesh", { shape: "2x2" }], ["noc.Ring", { routers: 3 }], ["noc.Simple", {}]);
    const network = system.add("network", type, {
      ...layout,
      ordered: pick(false, true),
      bufferFlits: pick(1, 8),
      flitBytes: pick(16, 64),
      queueEntries: pick(1, 8),
    });
    const homes = sliced(pick(1, 3), (slice, share) =>
      seed % 2 ? directory(`directory${slice}`, share) : cache(`l3.${slice}`, homeLine, false, { ...share, level: 3 }),
    );
    system.stack(clusters(), network, homes).stack(homes, network, memories());
  } else {
    const slices = sliced(pick(2, 3), (slice, share) => cache(`l3.${slice}`, homeLine, false, { ...share, level: 3 }));
    system.stack(clusters(), bus("bus"), slices, memories());
  }
  return system.builder;
}
