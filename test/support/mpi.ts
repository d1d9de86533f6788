import { spawn, spawnSync } from "node:child_process";
import { join } from "node:path";
import { openMpiSettings } from "../../bench/parallel/mpirun.js";
import { ROOT } from "./files.js";

/** Options for a test that needs a launcher: a visible skip without it. */
export function needsLauncher(program, debianPackage) {
  const isMissing = spawnSync("sh", ["-c", `command -v ${program}`]).status !== 0;
  return { skip: isMissing && `needs ${program} (apt-get install ${debianPackage})` };
}

export const needsMpi = needsLauncher("mpirun", "openmpi-bin");

/**
 * Runs the command on `ranks` ranks, over shared memory or with `transport: "tcp"`. Resolves to `{status, stdout,
 * stderr}`; the promise's `child` is mpirun. `script` replaces the command and `launcher` Open MPI's mpirun; each
 * rank starts through `wrapper`.
 */
export function mpirun(ranks, args, given = {}) {
  const {
    transport,
    script = join(ROOT, "tools/cli/tickmesh.cjs"),
    launcher = ["mpirun"],
    wrapper = [],
    env,
    cwd,
  } = given;
  const child = spawn(
    launcher[0],
    [...launcher.slice(1), "-np", String(ranks), ...wrapper, process.execPath, script, ...args],
    {
      cwd,
      env: {
        ...process.env,
        ...openMpiSettings(transport),
        NODE_EXTRA_CA_CERTS: undefined,
        ...env,
      },
      stdio: ["ignore", "pipe", "pipe"],
    },
  );
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  const finished = new Promise((resolve) => child.on("close", (status) => resolve({ status, ...output })));
  return Object.assign(finished, { child });
}
