import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { ThreadPool } from "../../../tools/pool/thread-pool.js";
import { readSweep } from "../../../tools/sweep/folder.js";
import { runPoints } from "../../../tools/sweep/runner.js";
import { ROOT } from "../../support/files.js";
import { mpirun, needsMpi } from "../../support/mpi.js";
import { needsPython } from "../../support/python.js";
import { tickmesh } from "../../support/simulate.js";
import { CONFIG, setUp } from "./rig.js";

t.test("a point that is refused, throws or kills its process costs only its own row", async (t) => {
  const { sweep, rows } = setUp(t);
  const vary = ["--vary", "case=work=999,fault=throw,work=5,fault=kill", "--set", "u.{case}"];
  t.match(await sweep(...vary), { status: 1, stdout: /1 of 4 points finished, 3 failed/, stderr: /4 of 4 points/ });
  t.match(rows(), [
    /^case,status,endTime,instructions,cycles,u.done,error$/,
    /^work=999,invalid,,,,,.*out of range/,
    /^fault=throw,failed,.*a bad start/,
    /^work=5,complete,0,0,0,5,$/,
    /^fault=kill,crashed,.*SIGKILL/,
  ]);
});

t.test("a variable reaches a script's arguments, and one that it refuses costs one row", needsPython, async (t) => {
  const { cwd, rows } = setUp(t);
  const script = "import sst, sys\nsst.Component('u', 'sweep.Unit').addParam('work', 12 // int(sys.argv[2]))\n";
  writeFileSync(join(cwd, "unit.py"), script);
  const command = ["sweep", "unit.py", "--lib", "unit.mjs", "--out", "s", "-j", "1", "--vary", "n=0,3"];
  t.match(await tickmesh([...command, "--parts", "{n}"], { cwd }), { status: 2, stderr: /go after "--"/ });
  t.match(await tickmesh([...command, "--", "--parts", "{n}"], { cwd }), { status: 1 });
  t.match(rows().slice(1), [/^0,invalid,.*unit.py:2: ZeroDivisionError/, /^3,complete,0,0,0,4,$/]);
});

t.test("a configuration that no longer reads is refused, and its finished points are kept", async (t) => {
  const { cwd, inline, runs } = setUp(t);
  await inline(["u.work=1,2"]);
  writeFileSync(join(cwd, "unit.xml"), CONFIG.slice(0, -3));
  await t.rejects(inline(["u.work=1,2"]), /unit.xml/);
  writeFileSync(join(cwd, "unit.xml"), CONFIG);
  await inline(["u.work=1,2"]);
  t.equal(runs().length, 2);
});

t.test("a point that hangs is given up", async (t) => {
  const { cwd } = setUp(t);
  const pool = new ThreadPool(1);
  t.teardown(() => pool.close());
  const point = { config: join(cwd, "unit.xml"), load: { libraries: [join(cwd, "unit.mjs")], set: ["u.fault=gated"] } };
  t.match(await runPoints([point], { pool, timeoutMs: 50 }), [{ status: "timeout" }]);
});

t.test("a sweep that is killed goes on from its folder, and repeats no finished point", async (t) => {
  const { sweep, cwd, runs, rows } = setUp(t);
  const first = sweep("--vary", "u.fault=none,gated");
  await once(first.child.stderr, "data");
  first.child.kill("SIGKILL");
  // The pool's process holds the pipes, so this also shows that it has gone.
  await first;
  t.same(
    readSweep(join(cwd, "s")).rows.map(({ result }) => result?.status),
    ["complete", undefined],
  );
  writeFileSync(join(cwd, "gate"), "");
  t.match(await tickmesh(["sweep", join(cwd, "s"), "--stat", "u.twice"]), { status: 0 });
  t.same(rows().slice(1), ["none,complete,0,0,0,1,2,", "gated,complete,0,0,0,1,2,"]);
  t.same(
    runs().filter((run) => run === "1 none"),
    ["1 none"],
  );
});

t.test(
  "a sweep that grows runs its new points, and those that failed, are damaged or read a changed file",
  async (t) => {
    const { inline, cwd, runs, rows } = setUp(t);
    await inline(["u.fault=throw,a"]);
    const grown = await inline(["u.fault=throw,a,b"]);
    t.same(runs(), ["1 throw", "1 a", "1 b", "1 throw"]);
    writeFileSync(join(cwd, "s/points", grown.rows[2].id, "point.json"), '{"format": "tickmesh-point/1", "sta');
    await inline(["u.fault=a,b"]);
    t.same(runs().slice(4), ["1 b"]);
    writeFileSync(
      join(cwd, "unit.xml"),
      CONFIG.replace("/></sst>", "><params><work>7</work></params></component></sst>"),
    );
    await inline(["u.fault=a"]);
    t.same(rows().slice(1), ["a,complete,0,0,0,7,"]);

    const plan = join(cwd, "s/sweep.json");
    writeFileSync(plan, readFileSync(plan, "utf8").replace("sweep/1", "sweep/2"));
    await t.rejects(inline(["u.fault=a"]), /its format is tickmesh-sweep\/2/);
  },
);

t.test("a slip that spoils every point is bad input, and writes nothing", async (t) => {
  const { inline, cwd } = setUp(t);
  await t.rejects(inline(["u.wrok=1,2"]), { name: "InputError", message: /Did you mean "work"/ });
  await t.rejects(inline(["u.work=1,2"], ["u.twise"]), { name: "InputError", message: /Did you mean "twice"/ });
  t.notOk(existsSync(join(cwd, "s")));
});

t.test("a full disk ends the sweep, and is not put down to a point", async (t) => {
  const { inline, cwd, runs } = setUp(t);
  await t.rejects(inline(["u.fault=none,full,later"]), /no space left/);
  t.same(
    readSweep(join(cwd, "s")).rows.map(({ result }) => result?.status),
    ["complete", undefined, undefined],
  );
  t.equal(runs().length, 2);
});

t.test("ranks share the points, and rank 0 writes the one CSV", needsMpi, async (t) => {
  const { cwd, rows } = setUp(t);
  const command = ["sweep", join(ROOT, "examples/noc-traffic.xml"), "--vary", "stop-at=10ns..30ns:10ns", "--out", "s"];
  const { status, stdout } = await mpirun(2, command, { cwd });
  t.equal(status, 0);
  t.equal(stdout.match(/3 of 3 points finished/g).length, 1);
  t.match(rows().slice(1), [/^10ns,1e-8,stopped,10000,/, /^20ns,2e-8,stopped,20000,/, /^30ns,3e-8,stopped,30000,/]);
});
