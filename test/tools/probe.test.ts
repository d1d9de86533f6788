import t from "tap";
import { InlinePool } from "../../tools/pool/pool.js";
import { findings, probeSection, sampleRows } from "../../tools/probe/findings.js";
import { findKnee, variances } from "../../tools/probe/knee.js";
import { probe } from "../../tools/probe/probe.js";
import { judge } from "../../tools/probe/verdict.js";
import { smallGpu } from "../support/small-gpu.js";

const samples = (...cycles) => cycles.map((value, at) => ({ threads: at + 1, cycles: value }));
const curves = (...rows) => rows.map(([loads, merge, knee]) => ({ loads, merge, knee }));

t.test("latencies of 400, 400 and 700 have a variance of 30000", async (t) => {
  t.same(variances(samples(400, 400, 700)), [null, 30000, null]);
});

t.test("the knee is the first large spike, and a small step is none", async (t) => {
  t.equal(findKnee(samples(400, 401, 440, 441, 800, 801, 1300), 400), 4);
  t.equal(findKnee(samples(400, 800), 400), 1);
  t.equal(findKnee(samples(400, 410, 460, 470), 400), null);
});

t.test("the paper's knees give its verdicts", async (t) => {
  const m2070 = curves([1, 1, 128], [2, 1, 64], [1, 2, 256], [2, 4, 256], [4, 8, 256]);
  t.match(judge(m2070, 1024), { design: "mshr", entries: [128, 128], explained: 5 });
  const k20 = curves([1, 1, null], [2, 1, 704], [3, 1, 448], [2, 4, 704]);
  t.match(judge(k20, 1024), { design: "prt", entries: [44, 44], explained: 4 });
});

t.test("unique addresses alone cannot tell the designs apart", async (t) => {
  t.match(judge(curves([1, 1, 128], [2, 1, 64]), 1024), { design: "unknown" });
});

t.test("a probe recovers the design and the size from latency", async (t) => {
  const probeWith = (...set) => {
    const load = { set: ["*.maxWarps=4", "*.accessesPerWarp=2", ...set] };
    return probe({ config: smallGpu(""), load, ownMemory: false, step: 32, runs: 1 }, new InlinePool());
  };
  const result = await probeWith("*.l1d.mshrs.entries=11", "*.l1d.mshrs.mergeLimit=3");
  t.same(findings(result), [
    "gpu.sm0 has an MSHR table of 11 entries, each for up to 3 requests.",
    "That explains 7 of 7 curves.",
    "A warp can have 2 loads in flight.",
  ]);
  t.same(probeSection(result).blocks[0].rows[0], ["unique", 1, 11, 11, 1]);
  t.match(sampleRows(result)[1], ["unique", 1, 1, Number]);
  t.match(await probeWith("*.l1d.mshrs=prt", "*.l1d.mshrs.entries=3"), { design: "prt", entries: [3, 3] });
});

t.test("a machine without an SM is refused", async (t) => {
  await t.rejects(probe({ config: "x86", ownMemory: false, step: 32, runs: 1 }, new InlinePool()), /no SM to probe/);
});
