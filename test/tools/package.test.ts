import { join } from "node:path";
import t from "tap";
import { Catalog } from "../../src/run/catalog.js";
import * as exported from "../../tools/index.js";
import { librarySources } from "../../tools/sources.js";
import { openTrace } from "../../tools/trace.js";
import { ROOT, scratch } from "../support/files.js";
import { tickmesh } from "../support/simulate.js";

t.test("the interface of every slot is exported, unless it shows its parent's insides", async (t) => {
  const catalog = await Catalog.open(librarySources());
  await catalog.loadAll();
  const slots = [...catalog.types.values()].flatMap(({ declaration }) => Object.values(declaration.slots ?? {}));
  const hidden = slots.filter(({ takes }) => !Object.values(exported).includes(takes)).map(({ takes }) => takes.name);
  t.same([...new Set(hidden)].sort(), [
    "coreTestElement.MeshPort",
    "coreTestElement.MeshRoute",
    "hazard.Handling",
    "power.Dvfs",
  ]);
});

t.test("a core and a memory can be written from the exports, and survive threads and a checkpoint", async (t) => {
  const cwd = scratch(t);
  const run = async (...args) => (await tickmesh(["run", ...args, "--json"], { cwd })).stdout;
  const whole = await run(join(ROOT, "examples/own-parts.ts"), "--checkpoint-sim-period", "200ns");
  t.match(JSON.parse(whole).components, { walker: { misses: 8 }, memory: { requests: 8 } });
  t.equal(await run("checkpoint/checkpoint_1_200000.checkpoint", "-n", "2"), whole);
});

t.test("a component of one's own reads a trace, and goes on from the same place after a checkpoint", async (t) => {
  const cwd = scratch(t);
  const run = async (...args) => (await tickmesh(["run", ...args, "--json"], { cwd })).stdout;
  const whole = await run(join(ROOT, "examples/trace-reader.ts"), "--checkpoint-sim-period", "500ns");
  const thread = (await openTrace("synthetic:stream,size=64")).openThread(0);
  let loads = 0;
  while (thread.next()) loads += thread.loadCount;
  t.ok(loads > 0);
  t.same(JSON.parse(whole).components.counter, { instructions: thread.position, loads });
  t.equal(await run("checkpoint/checkpoint_1_500000.checkpoint"), whole);
});

t.test("a library that cannot be used is refused with its line and cause", async (t) => {
  const head = 'import { component } from "tickmesh";\n';
  const cases = {
    "syntax.js": [`${head}\nclass A { foo( }`, /syntax.js:3: it cannot be loaded: Expected identifier/],
    "key.ts": [
      `${head}\ncomponent({ type: "a.A", doc: "", param: {} });`,
      /key.ts:3: .*key "param". Did you mean "params"/,
    ],
    "hidden.js": [`${head}class A extends component({ type: "a.A", doc: "" }) {}`, /hidden.js exports no types/],
  };
  const cwd = scratch(t, Object.fromEntries(Object.entries(cases).map(([file, [text]]) => [file, text])));
  for (const [file, [, stderr]] of Object.entries(cases))
    t.match(await tickmesh(["info", "a.A", "--lib", file], { cwd }), { status: 2, stderr }, file);
});
