// The counts by opcode in inst.stat.out against MacSim's own.
import { join } from "node:path";
import { CpuTrace } from "../../components/trace/index.js";
import { readTraceList } from "../../components/trace/list.js";
import { readStatFiles, setUpCase } from "../macsim/cases.js";
import type { Scorecard } from "../scorecard.js";

/** Summed over cores, since blocks need not land on the same ones. */
function opcodesIn(folder: string): Map<string, number> {
  const sums = new Map<string, number>();
  for (const [name, count] of readStatFiles(folder)) {
    const opcode = /^(OP_CAT_\w+)_CORE_\d+$/.exec(name)?.[1];
    if (opcode !== undefined && count > 0) sums.set(opcode, (sums.get(opcode) ?? 0) + count);
  }
  return sums;
}

/** MacSim never runs a thread's last instruction. That of a warp is one that it therefore does not list. */
function dropLastInstruction(sums: Map<string, number>, reference: string): void {
  const [trace] = readTraceList(join(reference, "trace_file_list"), reference);
  const thread = new CpuTrace(trace).openThread(0);
  let name = "";
  while (thread.next()) name = `OP_CAT_XED_CATEGORY_${thread.instruction.opcode}`;
  sums.set(name, (sums.get(name) ?? 0) - 1);
}

export default function (card: Scorecard): void {
  const references = card.referenceData("macsim", "reference");
  if (references === undefined) return;
  for (const name of ["cpu-mergesort-perfect-caches", "gpu-hotspot-perfect-caches"]) {
    setUpCase(card, join(references, name));
    card.runOnce(card.tickmesh("macsim", "-n", "1"));
    const [theirs, ours] = [opcodesIn(join(references, name)), opcodesIn(card.folder)];
    if (name.startsWith("cpu")) dropLastInstruction(ours, join(references, name));
    const differing = [...theirs].filter(([opcode, count]) => ours.get(opcode) !== count);
    card.exact(`${name}: MacSim's opcodes with equal counts`, theirs.size, theirs.size - differing.length);
    for (const [opcode, count] of differing) card.exact(`  ${opcode}`, count, ours.get(opcode) ?? 0);
  }
}
