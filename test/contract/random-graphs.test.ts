import fc from "fast-check";
import t from "tap";
import { runModel } from "../support/simulate.js";
import { ALL_SPREADS, checkContract } from "./contract.js";
import { archipelago, build, graph, libraries } from "./random-graphs.js";
import { workers } from "./workers.js";

const { SEED = "7", GRAPHS = "8" } = process.env;
for (const [index, drawn] of fc
  .sample(graph, { seed: Number(SEED), numRuns: Number(GRAPHS), unbiased: true })
  .entries()) {
  t.test(`random graph ${index} gives the same results on any threads and across checkpoints`, async (t) => {
    await checkContract(t, { config: build(drawn), libraries, spreads: ALL_SPREADS }, workers);
  });
}

for (const [index, drawn] of fc
  .sample(archipelago, { seed: Number(SEED), numRuns: Math.ceil(Number(GRAPHS) / 4), unbiased: true })
  .entries()) {
  t.test(`heavy graph ${index} gives the same results in islands as on the plain scheduler`, async (t) => {
    // Short lives in every other graph, so that releases end the run and not the stop time.
    const nodes = drawn.nodes.map((one) => ({ ...one, life: index % 2 === 0 ? one.life % 15 : one.life }));
    const config = (weight) => build({ ...drawn, nodes }, { unit: "ns", weight });
    const plain = await runModel(config(1), { libraries });
    const islands = await checkContract(t, { config: config(100), libraries }, workers);
    t.equal(plain.run.partitions[0].islands, 1);
    t.ok(islands.run.partitions[0].islands >= 8);
    t.same([islands.stats, islands.periodic, islands.lines], [plain.stats, plain.periodic, plain.lines]);
    if (index % 2 === 0) t.equal(islands.stats.status, "complete");
  });
}
