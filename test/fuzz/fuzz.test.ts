import { cpSync } from "node:fs";
import t from "tap";
import { scratch } from "../support/files.js";
import { CAPS, Harness } from "./harness.js";

const MUTANTS = 4;
const PLANTED = new URL("planted.js", import.meta.url);

function harnessFor(t, settings) {
  const harness = new Harness(settings);
  t.teardown(() => harness.close());
  return harness;
}

// One process serves the next two tests, since loading the product is most of their time. It is over too soon
// for the optimiser to pay.
const product = harnessFor(t, { readsOnly: true, nodeFlags: ["--no-opt"] });

t.test("every reader accepts its seeds, and gives a result or a clear error for their mutants", async (t) => {
  const counts = { accepted: 0, refused: 0, fault: 0 };
  for (const name of await product.names()) {
    const faults = [];
    for (let number = 0, mutants = 0; mutants < MUTANTS; number++) {
      const { outcome, cause, isSeed } = await product.attempt(name, "1", number);
      if (outcome === "fault") faults.push(`input ${number}: ${cause}`);
      if (isSeed) continue;
      counts[outcome]++;
      mutants++;
    }
    t.same(faults, [], `npm run fuzz -- ${name}`);
  }
  t.ok(counts.accepted > 20 && counts.refused > 20, "many mutants get past the checks, and many do not");
});

t.test("no reader's work grows with the square of a long run of one character", async (t) => {
  const run = (piece) => piece.repeat(300_000 / piece.length);
  const ptx = (text) => ["ptx", { "k.ptx": text, "k.launch": "" }];
  for (const [name, files] of [
    ["xml", { main: `${run("\n")}x` }],
    ["knobs", { "params.in": `rob_size ${run("1")}x` }],
    ["gpgpusim", { "gpgpusim.config": `-gpgpu_n_clusters 1 -gpgpu_clock_domains ${run("1")}x` }],
    ["threads", { "a.threads": `local size: 1\n0${run(" ")}R` }],
    ["profiler", { "a.csv": `appName,warps\nk,1${run(" ")}2` }],
    ["ranges", { values: `1${run(" ")}x` }],
    ptx(`.file ${run("1")}`),
    ptx(`.pragma ${run("/* ")}`),
  ]) {
    t.notMatch(await product.replay(name, scratch(t, files)), { outcome: "fault" }, name);
  }
});

t.test("the harness tells a refusal from a crash, and replays the input", async (t) => {
  const harness = harnessFor(t, { table: PLANTED });
  t.has(await harness.attempt("refusal", "1", 1), { outcome: "refused" });
  t.match(await harness.attempt("crash", "1", 1), { outcome: "fault", cause: /^TypeError/ });
  const saved = scratch(t);
  cpSync(harness.inputFolder, saved, { recursive: true });
  t.has(await harness.attempt("crash", "1", 0), { outcome: "accepted" });
  t.match(await harness.replay("crash", saved), { outcome: "fault", cause: /^TypeError/ });
});

t.test("the harness ends an input that hangs or hoards memory", async (t) => {
  for (const [name, caps, cause] of [
    ["hang", { seconds: 0.1 }, /ran for more than 0.1 s/],
    ["hog", { mebibytes: 160 }, /took more than 160 MiB/],
  ]) {
    const harness = harnessFor(t, { table: PLANTED, caps: { ...CAPS, ...caps } });
    t.match(await harness.attempt(name, "1", 1), { outcome: "fault", cause });
  }
});
