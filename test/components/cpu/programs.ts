// Hand-made programs, and a core to run them on whose timing is easy to work out.
import { join } from "node:path";
import { CpuTraceWriter } from "../../../components/trace/compact/writer.js";
import { BranchKind, Op } from "../../../components/trace/index.js";
import { ThreadRecord } from "../../../components/trace/records.js";
import { scratch } from "../../support/files.js";
import { GraphBuilder, runModel } from "../../support/simulate.js";

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).flat();

export const alu = (to, from = [], op = Op.IntAlu, more = {}) => ({ op, destinations: [to], sources: from, ...more });
export const load = (to, address, from = [], readBytes = 8) => ({
  ...alu(to, from, Op.Move),
  loads: [address],
  readBytes,
});
export const store = (address, from = [], writeBytes = 8) => ({
  op: Op.Move,
  sources: from,
  stores: [address],
  writeBytes,
});
/** Taken if it has a target. */
export const branch = (kind, pc, target, from = []) => ({ op: Op.Branch, branch: kind, pc, target, sources: from });
export const conditional = (pc, target, from) => branch(BranchKind.Conditional, pc, target, from);

/** Writes a trace. Each thread is a list of instructions, or `{startAfter, program}`. */
export function writeTrace(t, ...threads) {
  const path = join(scratch(t), "program.trace");
  const writer = new CpuTraceWriter(path, { instructionSet: "generic", madeFrom: "a test" });
  const defined = new Map();
  for (const thread of threads) {
    const stream = writer.addThread(thread.startAfter ?? 0);
    for (const [index, { loads = [], stores = [], target, ...facts }] of (thread.program ?? thread).entries()) {
      const draft = { pc: 0x1000 + 4 * index, opcode: Op[facts.op], ...facts };
      const key = JSON.stringify(draft);
      if (!defined.has(key)) defined.set(key, writer.define(draft));
      const record = new ThreadRecord();
      Object.assign(record, { instruction: defined.get(key), taken: target !== undefined, target: target ?? 0 });
      Object.assign(record, { loadCount: loads.length, storeCount: stores.length });
      record.loads.set(loads);
      record.stores.set(stores);
      stream.write(record);
    }
  }
  writer.finish();
  return path;
}

/** A uop that is fetched in cycle 1 is dispatched in 3 and issued in 4, so a run ends its latency after cycle 4. */
export const PLAIN_CORE = {
  clock: "1GHz",
  frontEndCycles: 2,
  predictor: "perfect",
  perfectTargets: true,
  "l1i.perfect": true,
  "l1d.perfect": true,
  "l1d.hitCycles": 3,
  "l1d.missCycles": 0,
  "l1i.missCycles": 0,
};

/** The cycles from the issue of an access that misses to its result: two links, the memory, and one to notice. */
export const MISS_CYCLES = 103;
export const MISSES = { "l1d.perfect": false };

/** Cores `cpu0` ..., each with a memory of its own. */
export function machine(...cores) {
  const builder = new GraphBuilder();
  const refs = cores.map((params, index) => {
    const core = builder.add(`cpu${index}`, "cpu.Core", { ...PLAIN_CORE, ...params });
    const memory = builder.add(`memory${index}`, "dram.FixedLatency", { latency: "100ns" });
    builder.link(core.port("memory"), memory.port("upper", 0), "1ns");
    return core;
  });
  return Object.assign(builder, { cores: refs });
}

/** The core's statistics, with those of its caches as `l1i` and `l1d`. */
export async function runCore(params) {
  const { components, stats } = await runModel(machine(params));
  return {
    ...components.cpu0,
    l1i: components["cpu0:l1i"],
    l1d: components["cpu0:l1d"],
    threads: stats.tables?.threads,
  };
}

export const run = (t, program, params = {}) => runCore({ trace: writeTrace(t, program), ...params });
export const cyclesOf = async (t, program, params) => (await run(t, program, params)).cycles;
