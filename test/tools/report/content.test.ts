import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { compareRuns } from "../../../tools/report/compare.js";
import { gather, resultFolder } from "../../../tools/report/gather.js";
import { columnsFor } from "../../../tools/report/sections/grid.js";
import { sweepView } from "../../../tools/report/sweep-view.js";
import { formatNumber } from "../../../tools/results/format.js";
import { writeSection } from "../../../tools/results/section-file.js";
import { scratch } from "../../support/files.js";
import { GraphBuilder, tickmesh } from "../../support/simulate.js";
import { smallGpu } from "../../support/small-gpu.js";
import { FORMULA, kernelRun, runOnce } from "./runs.js";

const contentOf = (...folders) => gather(folders, folders[0]);
const textOf = ({ finding, evidence }) => [finding, ...evidence].join(" ");
const blockOf = ({ sections }, title) =>
  sections.flatMap(({ blocks }) => blocks).find((block) => block.title === title);
const pairOf = async (kernel) => contentOf(await kernelRun(`${kernel}-naive`), await kernelRun(`${kernel}-tiled`));

t.test("the report says why naive transpose loses to tiled", async (t) => {
  const { views, digests } = await pairOf("transpose");
  t.match(views[0].finding, /: the stores to “out” are uncoalesced\.$/);
  t.match(views[0].evidence[0], /transpose-naive\.cu:9 .* touches 32 cache lines and uses 13% of the bytes/);
  t.notMatch(textOf(views[1]), /uncoalesced|cache lines/);
  t.match(
    textOf(compareRuns(digests, 0)),
    /^transpose-tiled is .* transpose-naive\. In transpose-naive .*× the cache lines/,
  );
  t.match(compareRuns(digests, 1).finding, /^transpose-naive takes .* transpose-tiled\.$/);
});

t.test("the report says why naive matrix multiply loses to tiled", async (t) => {
  const { views, digests } = await pairOf("matmul");
  t.match(textOf(views[0]), /matmul-naive\.cu:7 .* 16 times over, and the kernel keeps nothing in shared memory/);
  t.notMatch(textOf(views[1]), /times over/);
  t.match(textOf(compareRuns(digests, 0)), /^matmul-tiled is .* matmul-naive\. .*× the cache lines/);
});

t.test("the charts add up to the run's own figures", async (t) => {
  const folder = await kernelRun("transpose-naive");
  const stats = JSON.parse(readFileSync(join(folder, "stats.json"), "utf8"));
  const [view] = contentOf(folder).views;
  const total = (values) => values.reduce((a, b) => a + b);
  const near = (value, wanted, what) => t.ok(Math.abs(value / wanted - 1) < 1e-3, `${what}: ${value} for ${wanted}`);
  const areaOf = ({ points }) => total(points.slice(1).map(([time], at) => (time - points[at][0]) * points[at][1]));
  near(total(blockOf(view, "SM cycles").series.map(({ values }) => values[0])), 1, "shares of cycles");
  near((2 * areaOf(blockOf(view, "IPC").series[0])) / 1000, stats.summary.instructions, "IPC over time");
  near(areaOf(blockOf(view, "Bandwidth").series[0]) / 1e12, stats.components[FORMULA].bytes, "bandwidth over time");
  near(total(blockOf(view, `Read latency of ${FORMULA}`).series[0].points.map(([, share]) => share)), 1, "histogram");
  t.same(
    blockOf(view, "Network heat map").colourings[0].edges,
    stats.tables.networkLinks.map(({ utilization }) => utilization),
  );
  const { nodes, boxes } = blockOf(view, "Topology");
  const heightOf = (name) => nodes.find((node) => node.name === name).y;
  t.ok(heightOf("gpu.dispatcher") < heightOf("gpu.sm0") && heightOf("gpu.sm0") < heightOf(FORMULA));
  t.match(boxes, [{ label: "gpu.dispatcher" }, { label: "gpu.sm*", detail: "2 × gpu.SM" }]);
  t.same(
    view.statistics.elements.map(([path]) => path),
    Object.keys(stats.components),
  );
});

t.test("a CPU's finding names what it waits for, and its stack adds up to its CPI", async (t) => {
  const builder = new GraphBuilder();
  const core = builder.add("cpu0", "cpu.Core", { trace: "synthetic:chase" });
  builder.link(core.port("memory"), builder.add("dram", "dram.Controller").port("upper", 0), "10ns");
  const folder = await runOnce("cpu", builder, { stopAt: "2us" });
  const [view] = contentOf(folder).views;
  t.match(view.finding, /^cpu0 spends \d+% of its cycles waiting for loads from main memory\.$/);
  const cpi = blockOf(view, "CPI stack").series.reduce((sum, { values }) => sum + values[0], 0);
  t.ok(Math.abs(cpi * view.headline.find(({ label }) => label === "IPC of a CPU core").value - 1) < 1e-9);
});

t.test("a comparison lists the parameters that differ, and no others", async (t) => {
  const machine = () => smallGpu("synthetic:vecadd,size=256");
  const set = ["l2.size=64KiB", "gpu.sm*.clock=2GHz", "gpu.sm*.scheduler=lrr"];
  const { digests } = contentOf(await runOnce("a", machine()), await runOnce("b", machine(), { set }));
  t.same(
    blockOf(compareRuns(digests, 1), "Differing parameters").rows.map((row) => row.slice(0, 3)),
    [
      ["gpu.sm*", "clock", "2 GHz"],
      ["gpu.sm*:scheduler[*]", "(type)", "gpu.lrr"],
      ["l2", "size", "64 KiB"],
    ],
  );
});

t.test("a sweep plots each measure against each parameter, and leaves out points that failed", async (t) => {
  const axes = [
    { name: "workload", values: ["x", "y"] },
    { name: "l2.size", values: ["1KiB", "4KiB", "16KiB"], amounts: [1024, 4096, 16384], unit: "bytes" },
  ];
  const times = [400, 200, 100, 1600, 200, undefined];
  const rows = times.map((endTime, at) => ({
    id: String(at),
    values: [axes[0].values[Math.floor(at / 3)], axes[1].values[at % 3]],
    result: endTime ? { status: "complete", measures: { endTime } } : { status: "failed", measures: {}, error: "no" },
  }));
  const view = sweepView("s", { axes, rows, request: { base: { config: "c.xml" } } }, {});
  t.match(view, {
    warning: /^1 point failed/,
    finding: /is l2.size=4KiB: 4× as fast as the slowest, l2.size=1KiB, in the geo/,
  });
  t.match(blockOf(view, "Simulated time against l2.size"), {
    x: { unit: "bytes", log: true },
    series: [
      { name: "x" },
      {
        name: "y",
        points: [
          [1024, 1600],
          [4096, 200],
          [16384, null],
        ],
      },
    ],
  });
  t.same(blockOf(view, "Simulated time over both").cells, [
    [400, 1600],
    [200, 200],
    [100, null],
  ]);
});

t.test("points that a stop time ended are ranked by their instructions", async (t) => {
  const findingOf = (...counts) => {
    const rows = counts.map((instructions, at) => ({
      id: String(at),
      values: [String(at)],
      result: { status: "stopped", measures: { endTime: 6000, instructions } },
    }));
    const axes = [{ name: "a.x", values: ["0", "1"] }];
    return sweepView("s", { axes, rows, request: { base: { config: "c.xml" } } }, {}).finding;
  };
  t.match(findingOf(10, 30), /is a.x=1: 3× as fast as the slowest, a.x=0, by instructions per simulated second/);
  t.match(findingOf(1002, 1000), /is a.x=0: only 0.2% faster than the slowest/);
  t.equal(findingOf(30, 30), "Every setting takes the same time for an instruction: 200 ps.");
  t.equal(findingOf(0, 0), "2 of 2 points finished.");
});

t.test("a comparison does not blame the stalls of cores that the faster run lacks", async (t) => {
  const [gpu] = (await pairOf("transpose")).digests;
  const cpu = { ...gpu, name: "cpu", endTime: 2 * gpu.endTime, smTimes: {}, cpuTimes: { retiring: 2 * gpu.endTime } };
  t.notMatch(textOf(compareRuns([gpu, cpu], 0)), /against none/);
});

t.test("an analysis's section is reported with or without a run beside it", async (t) => {
  const section = { title: "Guess", summary: "It is 7.", headline: [{ label: "Guess", value: 7 }], blocks: [] };
  const [alone, beside] = [scratch(t), scratch(t)];
  cpSync(await kernelRun("transpose-naive"), beside, { recursive: true });
  for (const folder of [alone, beside]) writeSection(folder, "guess", section);
  t.match(contentOf(alone).views, [{ finding: "It is 7.", headline: section.headline }]);
  t.same(contentOf(beside).views[0].headline.at(-1), section.headline[0]);
});

t.test("folders and files that cannot be reported are refused with the cause", async (t) => {
  const root = scratch(t, { "empty/notes.txt": "" });
  const folder = join(root, "first");
  const run = await kernelRun("transpose-naive");
  const refuses = (file, change, message) => {
    cpSync(run, folder, { recursive: true });
    writeFileSync(join(folder, file), change(readFileSync(join(run, "stats.json"), "utf8")));
    t.throws(() => contentOf(folder), { name: "InputError", message });
  };
  refuses("stats.json", (text) => text.slice(0, 999), /stats.json:\d+: .*JSON/);
  refuses("stats.json", (text) => text.replace("stats/1", "stats/2"), /"tickmesh-stats\/2".*\n.*newer version/);
  refuses("stats.json", (text) => text.replace('"kernels"', '"k"'), /kernels is missing or of the wrong kind/);
  const badColour = {
    kind: "bars",
    title: "",
    categories: [],
    value: { label: "" },
    series: [{ name: "", values: [], colour: "url(x)" }],
  };
  refuses(
    "x.section.json",
    () => JSON.stringify({ format: "tickmesh-section/1", title: "", blocks: [badColour] }),
    /blocks\[0\]\.series\[0\]\.colour is/,
  );
  t.throws(() => resultFolder(join(root, "frist")), /does not exist\n.*Did you mean ".*first"/);
  t.throws(() => resultFolder(root), /holds no results\n.*such as ".*first"/);
  t.equal(resultFolder(join(folder, "stats.json")), folder);
});

t.test("the command prints the finding and the file's path, and writes over no result", async (t) => {
  const [folder, cwd] = [await kernelRun("transpose-naive"), scratch(t)];
  t.match(await tickmesh(["report", folder, "--out", "new/page.html"], { cwd }), {
    status: 0,
    stdout: /uncoalesced.*\nReport: .*new.page\.html\n$/s,
  });
  t.match(readFileSync(join(cwd, "new/page.html"), "utf8"), /^<!doctype html>/);
  t.match(await tickmesh(["report", folder, "--out", join(folder, "stats.json")]), {
    status: 2,
    stderr: /is a file, and not a page/,
  });
  writeSection(cwd, "guess", { title: "Guess", blocks: [] });
  t.match(await tickmesh(["report", folder, "--baseline", cwd]), { status: 2, stderr: /holds no run/ });
});

t.test("numbers take the prefix that suits them, and a mesh keeps its shape", async (t) => {
  const cases = [
    [52039500, "ps", "52 µs"],
    [999999, "ps", "1 µs"],
    [1536, "bytes", "1.5 KiB"],
    [0.125, "fraction", "12.5%"],
    [0.25, "change", "+25%"],
    [1234567.8, "", "1,234,568"],
  ];
  t.same(
    cases.map(([value, unit]) => formatNumber(value, unit)),
    cases.map(([, , text]) => text),
  );
  t.equal(
    columnsFor(
      8,
      [
        [0, 4],
        [1, 5],
        [2, 6],
        [3, 7],
        [0, 1],
        [1, 2],
        [2, 3],
        [4, 5],
        [5, 6],
        [6, 7],
      ],
      1,
    ),
    4,
  );
});
