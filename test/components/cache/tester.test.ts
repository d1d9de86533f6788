import t from "tap";
import { violationsOf } from "../../../components/cache/tester/history.js";
import { MOST_TESTERS, Seen } from "../../../components/cache/tester/report.js";
import { sharedWorkers } from "../../contract/contract.js";
import { runModel } from "../../support/simulate.js";
import { Hierarchy, prefixed, times } from "./hierarchy.js";
import { randomSystem, SHAPES } from "./random-systems.js";
import { Rig } from "./stubs.js";

/** Set COHERENCE_SEEDS for a longer soak. */
const SEEDS = Number(process.env.COHERENCE_SEEDS ?? 3);
const CONTENDED = { accesses: 200, footprintBytes: 512, atomicFraction: 0.1 };
const workers = sharedWorkers(t, [], 2);

function expectCoherent(t, { stats, components }, what) {
  const { checked, staleReads, secondWriters } = components.checker;
  t.same([stats.status, checked > 0, staleReads, secondWriters], ["complete", true, 0, 0], what);
}

for (const shape of SHAPES) {
  t.test(
    `random systems of the shape "${shape}" show no stale read and no second writer`,
    { timeout: 0 },
    async (t) => {
      for (let seed = 0; seed < SEEDS; seed++) {
        expectCoherent(t, await runModel(randomSystem(seed, shape, 100), { stopAt: "2ms" }), `seed ${seed}`);
      }
    },
  );
}

t.test("a bus, a directory and a mesh are coherent on three threads, with the results of one", async (t) => {
  for (const home of ["cache.Bus", "cache.Directory", "noc.Mesh"]) {
    const system = new Hierarchy();
    system.latency = () => "10ns";
    const params = { ...CONTENDED, accesses: 80, "l1.size": 256, "l1.ways": 2 };
    const testers = times(4, (at) => system.tester(`t${at}`, params));
    const middle = system.add(
      "middle",
      home,
      home === "noc.Mesh" ? { shape: "2x2", ordered: false, clock: "100MHz" } : {},
    );
    const below = home === "noc.Mesh" ? [system.add("directory", "cache.Directory"), middle] : [];
    system.stack(testers, middle, ...below, system.memory());
    const serial = await runModel(system.builder);
    const parallel = await runModel(system.builder, { threads: 3, partitioner: "roundrobin", workers });
    expectCoherent(t, parallel, home);
    t.ok(parallel.components["t0:l1"].invalidations > 0, "the testers contend");
    t.same(parallel.stats, serial.stats);
  }
});

t.test("every request is answered once with one set, one way and one MSHR, under every policy", async (t) => {
  const least = { size: 64, ways: 1, "mshrs.entries": 1, "mshrs.mergeLimit": 1, missQueueEntries: 1 };
  const replacements = ["lru", "plru", "random", "srrip", "lfu", "mru", "nmru"];
  const prefetchers = ["none", "next-line", "stride"];
  const coherences = ["mesi", "msi", "none", "mesi", "none"];
  let count = 0;
  for (const writePolicy of ["back", "through", "evict"]) {
    for (const writeMiss of ["fetch", "validate", "around"]) {
      for (const allocateOn of ["miss", "fill"]) {
        const [replacement, prefetcher, coherence] = [replacements, prefetchers, coherences].map(
          (choices) => choices[count % choices.length],
        );
        const policy = { writePolicy, writeMiss, allocateOn, replacement, prefetcher, coherence };
        const params = { ...least, ...policy, writeBufferEntries: 1 };
        const system = new Hierarchy();
        const testers = times(coherence === "none" ? 1 : 2, (at) =>
          system.tester(`t${at}`, { ...CONTENDED, accesses: 60, ...prefixed("l1", params) }),
        );
        const l2 = system.add("l2", "cache.Cache", { ...params, queueEntries: 1, transactionEntries: 1 });
        const run = await runModel(system.stack(testers, l2, system.memory()).builder, { stopAt: "1ms" });
        expectCoherent(t, run, Object.values(policy).join(" "));
        t.equal(run.components.t0.completed, 60);
        count++;
      }
    }
  }
});

t.test("the tester catches a protocol that loses snoops", async (t) => {
  const run = (swallows, home, failRun) => {
    const rig = new Rig({ failRun });
    const middle = rig.add("home", home);
    rig.tap(rig.tester("victim", CONTENDED), middle, "tap", { swallows });
    return rig.stack(rig.tester("other", CONTENDED), middle, rig.memory()).run();
  };
  for (const home of ["cache.Bus", "cache.Directory"]) {
    expectCoherent(t, await run("", home, true), `${home} with a tap that loses nothing`);
    for (const snoop of ["Invalidate", "Downgrade"]) {
      const { staleReads, secondWriters } = (await run(snoop, home, false)).components.checker;
      t.ok(staleReads > 0 && secondWriters > 0, `${home} without ${snoop}: ${staleReads}, ${secondWriters}`);
    }
  }
  await t.rejects(run("Invalidate", "cache.Bus", true), /memory is not coherent at 0x/);
});

t.test("a load may see a store under way, but nothing overwritten before it began", async (t) => {
  const value = (tester) => MOST_TESTERS + tester;
  const stores = [
    { seen: Seen.Store, value: value(0), follows: 0, start: 10, end: 20 },
    { seen: Seen.Store, value: value(1), follows: 0, start: 30, end: 40 },
  ];
  const isWrong = (read, start, follows = 0) =>
    violationsOf([...stores, { seen: Seen.Load, value: read, follows, start, end: start + 1 }]).length > 0;
  t.same([isWrong(0, 20), isWrong(0, 21), isWrong(value(0), 40), isWrong(value(0), 41)], [false, true, false, true]);
  t.same([isWrong(value(1), 28), isWrong(value(1), 29), isWrong(7, 50)], [true, false, true]);
  t.ok(isWrong(value(0), 35, value(1)), "a tester must see its own store at once");
});
