import { readFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { writeJson } from "../../../sdl/json/write.js";
import { estimate } from "../../../tools/estimate/estimate.js";
import { sectionOf } from "../../../tools/estimate/section.js";
import { estimateText } from "../../../tools/estimate/text.js";
import { InlinePool } from "../../../tools/pool/pool.js";
import { runPoints } from "../../../tools/sweep/runner.js";
import { scratch } from "../../support/files.js";
import { tickmesh } from "../../support/simulate.js";
import { estimateOf, tinyGpu, traceOf } from "./support.js";

const TRACE = "synthetic:jacobi,size=1024,repeat=1";
const MEMORY_MODELS = ["reuse", "l1", "stochastic", "allocations", "learned", "placement"];

t.test(
  "the command prints JSON with the model's figure, compares it, and leaves a section for the report",
  async (t) => {
    const folder = scratch(t, { "gpu.json": writeJson(tinyGpu().graph) });
    const args = [
      "estimate",
      "reuse",
      "gpu.json",
      "--trace",
      TRACE,
      "--no-stores",
      "--sms",
      "1",
      "--json",
      "--compare",
      "--out",
      "out",
    ];
    const { status, stdout } = await tickmesh(args, { cwd: folder });
    const { format, l1MissRate, comparison } = JSON.parse(stdout);
    t.same([status, format], [0, "tickmesh-estimate/1"]);
    t.match(comparison.figures[0], { figure: "l1MissRate", estimated: l1MissRate });
    t.ok(Math.abs(comparison.figures[0].error) < 0.064);
    t.equal(readFileSync(join(folder, "out/estimate-reuse.json"), "utf8"), stdout);
    t.match(JSON.parse(readFileSync(join(folder, "out/estimate-reuse.section.json"), "utf8")), {
      title: "Estimate: reuse",
    });
  },
);

t.test("every memory model gives its figure, a chart and text, also for a kernel that does nothing", async (t) => {
  const idle = traceOf(t, { name: "idle", blocks: 1, warps: 1, write: () => {} });
  for (const model of MEMORY_MODELS) {
    const result = await estimateOf(model, TRACE);
    t.ok((result.summary.l1MissRate ?? result.summary.cycles) > 0, model);
    t.ok(sectionOf(result).blocks.some((block) => "series" in block));
    t.notMatch(estimateText(result) + estimateText(await estimateOf(model, idle)), /NaN|undefined|Infinity/);
  }
});

t.test("bad input is refused with its cause", async (t) => {
  await t.rejects(estimateOf("resue", TRACE), /no model "resue"\n.*"reuse"/);
  await t.rejects(estimateOf("reuse", TRACE, { sms: 0, sm: 1 }), /no flag --sm\n.*--sms: "0" is out of range/s);
  await t.rejects(estimate("reuse", undefined), /needs a machine/);
  await t.rejects(estimate("reuse", tinyGpu()), /no trace to estimate/);
  await t.rejects(estimate("reuse", "examples/ping-pong.xml"), /no GPU|ping/);
  await t.rejects(estimate("placement", tinyGpu(), { compare: true, flags: { probe: true } }), /nothing to compare/);
  await t.rejects(estimateOf("reuse", "synthetic:stream"), /CPU trace/);
  await t.rejects(estimateOf("l1", TRACE, { writeSchedule: scratch(t) }), /not a plain file/);
});

t.test("a sweep takes a model, with its flags, in place of the simulator", async (t) => {
  const config = { graph: tinyGpu().graph };
  const points = ["1KiB", "32KiB"].map((size) => ({
    config,
    load: { traces: [TRACE], set: [`*.l1d.size=${size}`] },
    method: "reuse,wait-after=load",
  }));
  const results = await runPoints([...points, { ...points[0], method: "reuse,sms=none" }], {
    pool: new InlinePool(),
  });
  t.same(
    results.map(({ status }) => status),
    ["complete", "complete", "invalid"],
  );
  t.ok(results[0].measures.l1MissRate > results[1].measures.l1MissRate);
});
