// The profile keeps accesses warp by warp, so taking turns in it misses the host's caches at every step.
import { Op } from "../../../components/trace/index.js";
import { cacheTransactions, type Kernel } from "../pipeline/kernel.js";
import { roundRobinOrder, turnsKeyOf } from "../pipeline/order.js";
import { accessWarpsOf, sequencesOf } from "../pipeline/sequences.js";
import { derive } from "../profile/launch-profile.js";

export const enum TurnFlag {
  /** The warp's first access, or the first since it waited for its loads. */
  BeginsSequence = 1,
  BeginsWarp = 2,
  /** A load, an atomic, or the warp's last access. */
  IsAwaited = 4,
}

/** A kernel's transactions in the order of their turns. It holds for caches of any capacity, ways and policy. */
export interface Stream {
  /** By turn. */
  readonly sms: Uint16Array;
  readonly warps: Int32Array;
  readonly instructions: Int32Array;
  readonly flags: Uint8Array;
  /** Turn t has the transactions from `first[t]` up to `first[t + 1]`. */
  readonly first: Int32Array;
  readonly lines: Float64Array;
  readonly words: Int32Array;
}

function layOut(kernel: Kernel): Stream {
  const { launch, timings } = kernel;
  const { firstAccess, accessInstruction, warpPath } = launch;
  const transactions = cacheTransactions(kernel);
  const { accesses, sms } = roundRobinOrder(kernel, transactions);
  const { sequence } = sequencesOf(launch);
  const accessWarps = accessWarpsOf(launch);
  const latestSequences = new Int32Array(warpPath.length).fill(-1);
  const [warps, instructions] = [new Int32Array(sms.length), new Int32Array(sms.length)];
  const [flags, first] = [new Uint8Array(sms.length), new Int32Array(sms.length + 1)];
  const [lines, words] = [new Float64Array(transactions.lines.length), new Int32Array(transactions.lines.length)];
  for (let turn = 0, count = 0; turn < accesses.length; first[++turn] = count) {
    const access = accesses[turn];
    const warp = accessWarps[access];
    const { op } = timings[accessInstruction[access]];
    warps[turn] = warp;
    instructions[turn] = accessInstruction[access];
    flags[turn] =
      (sequence[access] !== latestSequences[warp] ? TurnFlag.BeginsSequence : 0) |
      (latestSequences[warp] < 0 ? TurnFlag.BeginsWarp : 0) |
      (op === Op.Load || op === Op.Atomic || access + 1 === firstAccess[warp + 1] ? TurnFlag.IsAwaited : 0);
    latestSequences[warp] = sequence[access];
    for (let at = transactions.first[access]; at < transactions.first[access + 1]; at++) {
      lines[count] = transactions.lines[at];
      words[count++] = transactions.words[at];
    }
  }
  return { sms, warps, instructions, flags, first, lines, words };
}

export function streamOf(kernel: Kernel): Stream {
  const { l1d, l1c, l1t, sm } = kernel.machine;
  const coalescing = [l1d.lineBytes, l1c.lineBytes, l1t.lineBytes, sm.coalescedLanes];
  const paths = kernel.timings.map(({ path }) => path).join("");
  return derive(kernel.launch, `stream ${turnsKeyOf(kernel)} ${coalescing} ${paths}`, () => layOut(kernel));
}
