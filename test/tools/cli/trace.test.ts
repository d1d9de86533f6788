import { readFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { outputOf } from "../../../tools/cli/trace-output.js";
import { scratch } from "../../support/files.js";
import { tickmesh } from "../../support/simulate.js";

t.test("a converted trace is summarised with the counts of its original", async (t) => {
  const cwd = scratch(t, { list: "2 out.tmt synthetic:stream,size=10,repeat=1" });
  t.match(await tickmesh(["trace", "convert", "synthetic:vecadd,size=512", "out.tmt"], { cwd }), {
    status: 0,
    stdout: /176 instructions/,
  });
  t.match(
    (await tickmesh(["trace", "info", "out.tmt"], { cwd })).stdout,
    /176 by warp, 5,632 by thread[\s\S]*vecadd +2x1x1 +256x1x1/,
  );
  t.has(JSON.parse((await tickmesh(["trace", "info", "--json", "list"], { cwd })).stdout), {
    instructions: 176 + 72,
    applications: [
      { kind: "gpu", loads: 32, stores: 16, footprintBytes: 3 * 512 * 4 },
      { kind: "cpu", branches: { conditional: 10 }, conditionalBranchesTaken: 9 },
    ],
  });
});

t.test("convert does not overwrite a file of another kind", async (t) => {
  const cwd = scratch(t, { precious: "data" });
  t.match(await tickmesh(["trace", "convert", "synthetic:chase", "-o", "precious"], { cwd }), {
    status: 2,
    stderr: /will not be replaced/,
  });
  t.equal(readFileSync(join(cwd, "precious"), "utf8"), "data");
});

t.test("two different outputs are refused, since one would be left unwritten", async (t) => {
  const [first, second] = ["a.tmt", "b.tmt"].map((name) => join(scratch(t), name));
  t.throws(() => outputOf("convert", first, second), /both .*a.tmt.* and .*b.tmt/);
  t.equal(outputOf("convert", first, first), first);
});
