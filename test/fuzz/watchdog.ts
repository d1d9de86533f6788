// A thread that ends its process when the input at hand passes a cap. It counts processor time, which a busy machine
// does not stretch, and all memory, of which a limit on the heap sees only a part.
import { writeSync } from "node:fs";
import { workerData } from "node:worker_threads";

const { caps, inputsBegun } = workerData;
const LOOK_MS = 50;
/** For an input that blocks, and so uses no processor. */
const WALL_SECONDS = 300;

function processorSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

function end(cause) {
  writeSync(2, `${cause}\n`);
  process.kill(process.pid, "SIGKILL");
}

let watched = { input: 0, processor: Infinity, wallMs: Infinity };
setInterval(() => {
  const input = Atomics.load(inputsBegun, 0);
  if (input !== watched.input) watched = { input, processor: processorSeconds(), wallMs: performance.now() };
  if (process.memoryUsage.rss() > caps.mebibytes * 2 ** 20) end(`it took more than ${caps.mebibytes} MiB`);
  if (processorSeconds() - watched.processor > caps.seconds) end(`it ran for more than ${caps.seconds} s`);
  if (performance.now() - watched.wallMs > 1000 * WALL_SECONDS) end(`it waited for more than ${WALL_SECONDS} s`);
}, LOOK_MS);
