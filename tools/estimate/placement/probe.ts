// Algorithm 1 of Huang and Li: two loads whose addresses differ in one bit show what that bit is for.
import { globalAddress } from "../../../links/memory-map.js";
import { InputError } from "../../../sdl/problems.js";
import { timeBatches } from "../dram/batches.js";
import type { Findings } from "../estimator.js";
import { median } from "../statistics.js";
import type { Subject } from "../subject.js";

const [LOWEST_BIT, HIGHEST_BIT] = [3, 35];
const LOAD_BYTES = 8;

/** Such as "3-10 17". */
function rangesText(bits: readonly number[]): string {
  const starts = bits.filter((bit) => !bits.includes(bit - 1));
  const ends = bits.filter((bit) => !bits.includes(bit + 1));
  return starts.map((start, at) => (start === ends[at] ? `${start}` : `${start}-${ends[at]}`)).join(" ") || "none";
}

export async function probeMemory(subject: Subject): Promise<Findings> {
  const [job, { hertz, memory }] = [await subject.jobAlone(), await subject.machineAlone()];
  if (!memory?.spec)
    throw new InputError({
      cause: "the machine has no dram.Controller to probe",
      remedy: "Choose one that has, such as gtx580.",
    });
  const pairs: { bit: number; first: number; second: number }[] = [];
  for (let bit = LOWEST_BIT; bit <= HIGHEST_BIT; bit++) {
    // Bits count within one controller's share, or nearly all would only choose another controller.
    const addresses = [0, 2 ** bit].map((local) => globalAddress(memory.share, local));
    if (addresses.includes(-1)) break;
    const batches = addresses.map((address) => [{ address, bytes: LOAD_BYTES, isWrite: false }]);
    // A memory of its own for each pair has no row open, and with no refresh none is closed between the two.
    const [[first], [second]] = await timeBatches(job, { hertz, memory }, batches, { refresh: "off" });
    pairs.push({ bit, first, second });
  }
  const miss = median(pairs.map(({ first }) => first));
  // A request may wait up to a cycle for the controller's clock.
  const slack = 1.5 * memory.commandCycles;
  const roleOf = (cycles: number): string =>
    cycles < miss - slack ? "column" : cycles > miss + slack ? "row" : "bank";
  const having = (role: string): typeof pairs => pairs.filter(({ second }) => roleOf(second) === role);
  const nanoseconds = (cycles: number): number => (1e9 * cycles) / hertz;
  const latency = (role: string): number | string =>
    having(role).length > 0 ? nanoseconds(median(having(role).map(({ second }) => second))) : "not seen";
  const bitsOf = (role: string): string => rangesText(having(role).map(({ bit }) => bit));
  const isScrambled = memory.spec.addressHash !== "off" || (memory.mapsWholeAddress && memory.share.slices > 1);
  return {
    summary: {
      ...{
        rowHitNanoseconds: latency("column"),
        rowMissNanoseconds: nanoseconds(miss),
        rowConflictNanoseconds: latency("row"),
      },
      ...{ columnBits: bitsOf("column"), rowBits: bitsOf("row"), bankBits: bitsOf("bank") },
    },
    tables: {
      bits: {
        title: "The second load",
        rows: pairs.map(({ bit, second }) => ({ bit, nanoseconds: nanoseconds(second), role: roleOf(second) })),
        isDetail: true,
      },
    },
    outside: isScrambled
      ? ["this memory hashes or divides addresses, so a bit that chooses the row may show as one that chooses the bank"]
      : [],
  };
}
