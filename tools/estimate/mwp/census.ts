// What the thesis takes from a profiler or finds by hand, counted in a trace. None of it depends on a machine.
import { type Instruction, Op, Space } from "../../../components/trace/index.js";
import { maskBytes } from "../../../links/memory.js";
import { transactionsOf } from "../pipeline/coalesce.js";
import { sequencesOf } from "../pipeline/sequences.js";
import { derive, type LaunchProfile, PatternField } from "../profile/launch-profile.js";

const SEGMENT_BYTES = 128;
const HALF_WARP_LANES = 16;
/** By size, the words of the first part of a segment that has it. */
const PART_WORDS: readonly number[] = [0xf, 0xff];

/** Over the whole launch. */
export interface Census {
  readonly requests: number;
  readonly vectorRequests: number;
  /** By size, under GT200's rules. */
  readonly transactions: readonly number[];
  readonly usefulBytes: number;
  readonly independentLoads: number;
  /** How many warps of a block make the same load at the same point. */
  readonly duplicateLoads: number;
  /** The requests that would be left if each block loaded each word once. */
  readonly stagedRequests: number;
}

function isOffChip({ space, op }: Instruction): boolean {
  return op !== Op.Prefetch && (space === Space.Global || space === Space.Local || space === Space.Texture);
}

/** A half-warp makes a transaction for each segment that it touches, shrunk to a half or a quarter if that holds all. */
function sizeOf(words: number): number {
  const first = 31 - Math.clz32(words & -words);
  const size = PART_WORDS.findIndex((part, at) => (words & ~(part << (first & -(4 << at)))) === 0);
  return size < 0 ? PART_WORDS.length : size;
}

function takeCensus(launch: LaunchProfile): Census {
  const { instructions, firstWarp, firstAccess, accessInstruction, accessAddress, accessPattern, patterns } = launch;
  const lineBytes = instructions.map((instruction) => (isOffChip(instruction) ? SEGMENT_BYTES : 0));
  const { first, lines, words } = transactionsOf(launch, lineBytes, HALF_WARP_LANES);
  const { sequence } = sequencesOf(launch);
  const transactions = [0, 0, 0];
  let [requests, vectorRequests, usefulBytes, waits, loads, distinctLoads, stagedRequests] = [0, 0, 0, 0, 0, 0, 0];
  for (let block = 0; block + 1 < firstWarp.length; block++) {
    const [loadedWords, firstAddresses] = [new Map<number, number>(), new Map<number, number>()];
    for (let warp = firstWarp[block]; warp < firstWarp[block + 1]; warp++) {
      let [waitedIn, hasStored] = [-1, false];
      for (let access = firstAccess[warp]; access < firstAccess[warp + 1]; access++) {
        if (first[access] === first[access + 1]) continue;
        const { op } = instructions[accessInstruction[access]];
        const pattern = patterns.first[accessPattern[access]];
        const width = patterns.items[pattern + PatternField.Bytes];
        let [bytes, newBytes] = [0, 0];
        for (let at = first[access]; at < first[access + 1]; at++) {
          transactions[sizeOf(words[at])]++;
          bytes += maskBytes(words[at]);
          if (op !== Op.Load) continue;
          const loaded = loadedWords.get(lines[at]) ?? 0;
          newBytes += maskBytes(words[at] & ~loaded);
          loadedWords.set(lines[at], loaded | words[at]);
        }
        const lanes = patterns.first[accessPattern[access] + 1] - pattern - PatternField.Offsets;
        requests++;
        if (width > 8) vectorRequests++;
        usefulBytes += Math.min(bytes, lanes * width);
        stagedRequests += op === Op.Load ? newBytes / Math.max(bytes, lanes * width) : 1;
        hasStored = op === Op.Store;
        if (hasStored) continue;
        if (sequence[access] !== waitedIn) waits++;
        waitedIn = sequence[access];
        loads++;
        const place = access - firstAccess[warp];
        if (firstAddresses.get(accessAddress[access]) !== place || op !== Op.Load) distinctLoads++;
        firstAddresses.set(accessAddress[access], place);
      }
      // A warp does not end before its last stores do.
      if (hasStored) waits++;
    }
  }
  return {
    ...{ requests, vectorRequests, transactions, usefulBytes, stagedRequests },
    independentLoads: waits === 0 ? 1 : requests / waits,
    duplicateLoads: distinctLoads === 0 ? 1 : loads / distinctLoads,
  };
}

export function censusOf(launch: LaunchProfile): Census {
  return derive(launch, "census", () => takeCensus(launch));
}
