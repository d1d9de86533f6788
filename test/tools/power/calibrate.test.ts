import { join } from "node:path";
import t from "tap";
import { calibrate } from "../../../tools/power/calibrate.js";
import { Measurements } from "../../../tools/power/measurements.js";
import { priceRun } from "../../../tools/power/price.js";
import { times } from "../../components/gpu/rig.js";
import { scratch } from "../../support/files.js";
import { tickmesh } from "../../support/simulate.js";
import { near, smallGpu, stored } from "./support.js";

const HEADING =
  "kernel,coreF,time/ms,inst_executed,inst_integer,inst_fp_32,inst_fp_64,shared_load_transactions,shared_store_transactions," +
  "l2_read_transactions,l2_write_transactions,dram_read_transactions,dram_write_transactions,power/W";
const PICOJOULES = [500, 4, 14, 70, 200, 200, 2000, 2000, 1000, 1000];

/** Kernels of 2 ms on a card that draws 44 W at rest. */
function profile(kernels, clock = 1000) {
  return times(kernels, (kernel) => {
    const counts = PICOJOULES.map((each, at) =>
      Math.round((2e10 * Math.abs(Math.sin((kernel + 1) * (at + 1) ** 2))) / each),
    );
    const watts = 44 + counts.reduce((sum, count, at) => sum + (count * PICOJOULES[at] * 1e-12) / 2e-3, 0);
    return [`k${kernel}`, clock, 2, ...counts, watts].join(",");
  });
}

const csv = (t, lines) => join(scratch(t, { "measured.csv": lines.join("\n") }), "measured.csv");
const entriesOf = ({ entries }) => Object.entries(entries).map(([name, value]) => `${name}=${value}`);

t.test("a profiler's counters give back the energies that made them, and the table then prices a run", async (t) => {
  const fit = calibrate(csv(t, [HEADING, ...profile(20)]));
  t.same(Object.values(fit.entries), [44, 500, 4, 14, 70, 200, 2000, 1000]);
  t.ok(fit.heldOutError < 1e-4 && fit.guessError > 0.03);
  const run = await stored(t, smallGpu({ trace: "synthetic:vecadd,size=256", "sm.l1i.perfect": true }));
  const { instructions, laneOperations } = run.stats.components["gpu.sm0"];
  const sectors = (3 * 256 * 4) / 32;
  const picojoules = 500 * instructions + 4 * laneOperations.int + 14 * laneOperations.fp32 + 3000 * sectors;
  const estimate = priceRun(run, { entries: entriesOf(fit) });
  near(t, estimate.joules, 44 * estimate.seconds + picojoules * 1e-12, "energy");
  t.equal(estimate.squareMillimetres, priceRun(run).squareMillimetres);
});

t.test("a kernel that is left out takes all of its rows with it", async (t) => {
  const odd = profile(21)[20].replace(/[\d.]+$/, "1000");
  const { heldOutError, kernels } = calibrate(csv(t, [HEADING, ...profile(20), ...times(20, () => odd)]));
  t.equal(kernels, 21);
  t.ok(heldOutError > 0.4, "half of the rows are wrong by most of their value");
});

t.test("measured runs give factors that predict them", async (t) => {
  const traces = ["vecadd,size=1024", "matmul,size=16", "gather,size=256", "jacobi,size=256,repeat=1"];
  const runs = await Promise.all(traces.map((trace) => stored(t, smallGpu({ trace: `synthetic:${trace}` }))));
  const measured = runs.map((run) => priceRun(run, { entries: ["scale.static=1.5", "scale.sm=0.6"] }).watts);
  const fit = calibrate(
    csv(t, ["Run;Watts", ...runs.map(({ folder }, at) => `${folder};${String(measured[at]).replace(".", ",")}`)]),
  );
  t.ok(fit.uncalibratedError > 0.2 && fit.error < 0.01);
  near(t, fit.entries["scale.static"], 1.5, "static", 0.03);
  t.equal(fit.entries["scale.cpu"], 1, "what no run has stays");
  near(t, priceRun(runs[1], { entries: entriesOf(fit) }).watts, measured[1], "a run", 0.01);
});

t.test("measurements that cannot be fitted are refused with their line", async (t) => {
  const mixed = csv(t, [HEADING, ...profile(10), ...profile(10, 1200)]);
  t.throws(() => calibrate(mixed), /differ in coreF: 1000, 1200\n.*--where coreF=1200/);
  t.equal(calibrate(mixed, { where: ["coref=1200"] }).measurements, 10);
  t.throws(() => calibrate(mixed, { where: ["coreF=7"] }), /no row has coreF=7/);
  t.throws(() => calibrate(csv(t, [HEADING, ...profile(3)])), /3 different workloads\n.*9 to/);
  t.throws(
    () => calibrate(csv(t, [HEADING, profile(1)[0].replace(/[\d.]+$/, "#VALUE!")])),
    /csv:2: power\/W is "#VALUE!"/,
  );
  t.throws(
    () => calibrate(csv(t, [HEADING.replace("inst_fp_64", "inst_fp_46"), ...profile(9)])),
    /no column "inst_fp_64"/,
  );
  t.equal(calibrate(csv(t, ["My card", HEADING, ...profile(9)])).measurements, 9);
  t.throws(
    () => calibrate(csv(t, [HEADING, ...profile(9), profile(1)[0].replace("k0", "Total")])),
    /:11: this row is a total/,
  );
  t.throws(() => calibrate(csv(t, ["run,watts", "gone,70"])), /csv:2: there is no run "gone"/);
  t.throws(() => calibrate(csv(t, ["a,watts", '"1,2'])), /not CSV/);
});

t.test("a file's numbers settle its decimal mark, or one that could be read in two ways is refused", async (t) => {
  const read = (delimiter, ...cells) => {
    const file = new Measurements(
      csv(
        t,
        [["name", "Some Count"], ...cells.map((cell) => ["k", cell])].map((row) => row.join(delimiter)),
      ),
    );
    return file.rows.map((row) => file.number(row, file.require("some_count")));
  };
  t.same(read(",", '"86,397,250"', "1.375", '"4,942"'), [86397250, 1.375, 4942]);
  t.same(read(";", "2.000", "1.500,5", "1,375", "86 397 250"), [2000, 1500.5, 1.375, 86397250]);
  t.same(read("\t", "2.000", "0.875", "4,942"), [2, 0.875, 4942]);
  t.same(read("\t", "0,875", "4,942"), [0.875, 4.942]);
  t.throws(() => read(";", "12", "2.000"), /csv:3: "2.000" may be 2 or 2000/);
});

t.test("the command writes a table that prices a configuration", async (t) => {
  const table = join(scratch(t), "fitted.ini");
  t.match(await tickmesh(["power", "calibrate", csv(t, [HEADING, ...profile(12)]), "-o", table]), {
    status: 0,
    stdout: /leaving each/,
  });
  const { status, stdout, stderr } = await tickmesh(["power", "gt240", "--table", table, "--json"]);
  t.same([status, stderr], [0, ""]);
  t.match(JSON.parse(stdout), { format: "tickmesh-power/1", staticWatts: 44, seconds: 0 });
});
