import { readFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { Random } from "../../../src/kernel/random.js";
import { Pool } from "../../../tools/pool/pool.js";
import { findBaseline, standings, withSpeedups } from "../../../tools/sweep/baseline.js";
import { expandGrid } from "../../../tools/sweep/grid.js";
import { DesignSpace } from "../../../tools/sweep/tune/designs.js";
import { writeDesigns } from "../../../tools/sweep/tune/files.js";
import { Breeder, fittest } from "../../../tools/sweep/tune/genetic.js";
import { search } from "../../../tools/sweep/tune/search.js";
import { scratch } from "../../support/files.js";

const ones = (genome) => genome.filter((gene) => gene === 1).length;

function breed(generations, mutation, fitnessOf) {
  const breeder = new Breeder({ options: new Array(48).fill(2), population: 100, mutation }, new Random("test"));
  while (breeder.generations.length < generations)
    breeder.generations.push(breeder.next().map((genome) => ({ genome, fitness: fitnessOf(genome) })));
  return breeder.generations;
}

t.test("there are about 2^70 designs, as in the paper", async (t) => {
  t.equal(Math.floor(new DesignSpace([]).options.reduce((bits, count) => bits + Math.log2(count), 0)), 70);
});

t.test("a generation is 90 children of one cut, and 10 newcomers or, every tenth, the 10 best so far", async (t) => {
  const generations = breed(10, 0, (genome) => 1.5 ** ones(genome));
  const texts = generations.map((members) => members.map(({ genome }) => genome.join("")));
  const isChild = (text) =>
    [...text].some(
      (_, cut) =>
        texts[0].some((a) => a.startsWith(text.slice(0, cut))) && texts[0].some((b) => b.endsWith(text.slice(cut))),
    );
  t.ok(texts[1].slice(0, 90).every(isChild));
  t.notOk(texts[1].slice(90).some(isChild));
  t.same(generations[9].slice(90), fittest(generations.slice(0, 9).flat(), 10));
  const meanOnes = (members) => members.reduce((sum, { genome }) => sum + ones(genome), 0) / 100;
  t.ok(meanOnes(generations[8]) > meanOnes(generations[0]) + 4, "fit parents breed more");
});

t.test("the children of fitter parents mutate less, and in one gene", async (t) => {
  const mutants = (fitness) => {
    const breeder = new Breeder({ options: [2, 2, 2, 2], population: 1000, mutation: 0.4 }, new Random("test"));
    breeder.generations.push([{ genome: [0, 0, 0, 0], fitness }]);
    const changes = breeder.next().slice(0, 900).map(ones);
    t.equal(Math.max(...changes), 1);
    return Math.round(changes.filter(Boolean).length / 90) / 10;
  };
  t.same([mutants(1), mutants(2)], [0.4, 0.2]);
});

/** Stands in for the simulator: the variable TBW halves the time on workload `a`, and NTF quarters it on `held`. */
class FormulaPool extends Pool {
  runs = 0;
  async close() {}
  async perform({ name, input }) {
    if (name === "checkPoint") return { result: [] };
    this.runs++;
    const { set, traces } = input.point.load;
    const [variable, gain] = traces[0] === "a" ? ["TBW", 2] : ["NTF", 4];
    return { result: { status: "complete", measures: { endTime: set.join().includes(variable) ? 8 / gain : 8 } } };
  }
}

t.test("the search ranks its finalists on all workloads, and run again repeats no run", async (t) => {
  const folder = scratch(t);
  const space = new DesignSpace(["penalty=-1", "ties=first,last"]);
  const sizes = { population: 12, generations: 2, mutation: 0.1, seed: "1" };
  const request = {
    base: { config: "gtx480", load: {} },
    scheduler: "rlws",
    baseline: "lrr",
    workloads: ["a"],
    heldOut: ["held"],
    space,
    ...sizes,
  };
  const [first, second] = [new FormulaPool(1), new FormulaPool(3)];
  const result = await search(request, { pool: first, folder });
  t.match(result.finalists[0], {
    fitness: 2,
    heldOut: 4,
    design: { variables: /TBW:2 .*NTF:2/, penalty: "-1", ties: /first|last/ },
  });
  t.match(result.defaults, { overall: 1 });
  t.same(await search(request, { pool: second, folder }), result);
  t.same([first.runs > 24, second.runs], [true, 0]);
  writeDesigns(folder, result.generations);
  t.match(readFileSync(join(folder, "designs.csv"), "utf8"), /^generation,fitness,variables,.*,ties\n1,[12],.*,-1,/);
});

t.test("speed-ups are over the baseline's point, and settings are ranked on each workload", async (t) => {
  const { axes, cells } = expandGrid({
    base: { config: "c", load: {} },
    vary: ["*.policy=x,y,z"],
    workloads: ["a", "b"],
  });
  const times = [8, 2, 8, 8, 8, 16];
  const rows = cells.map(({ values }, at) => ({
    values,
    result: { status: "complete", measures: { endTime: times[at] } },
  }));
  const compared = withSpeedups(axes, rows, "x");
  t.same(
    compared.map(({ result }) => result.measures.speedup),
    [1, 4, 1, 1, 1, 0.5],
  );
  t.match(standings(axes, compared, findBaseline(axes, "*.policy=x")), [
    { values: ["x"], speedup: 1, ranks: [1, 1, 0] },
    { values: ["y"], speedup: 2, ranks: [2, 0, 0] },
    { values: ["z"], ranks: [0, 1, 1] },
  ]);
  t.throws(() => findBaseline(axes, "*.policy=w"), /no value of any axis/);
});
