import { derive } from "../profile/launch-profile.js";
import type { Transactions } from "./coalesce.js";
import type { Kernel } from "./kernel.js";

/** The accesses of a kernel in the order in which the caches see them, each with its SM. */
export interface Order {
  readonly accesses: Int32Array;
  readonly sms: Uint16Array;
}

/** By SM, the blocks that it is given at the start. They are the lowest-numbered; the rest go to whichever has room. */
export function firstBlocks({ blocks, blocksPerSm, activeSms, machine }: Kernel): number[][] {
  const given = Array.from({ length: activeSms }, (): number[] => []);
  const count = Math.min(blocks, activeSms * blocksPerSm);
  for (let block = 0, sm = 0; block < count; sm = (sm + 1) % activeSms) {
    const turn = Math.min(machine.dispatcher.blocksPerTurn, blocksPerSm - given[sm].length, count - block);
    for (let taken = 0; taken < turn; taken++) given[sm].push(block++);
  }
  return given;
}

function takeTurns(kernel: Kernel, { first }: Transactions): Order {
  const { firstWarp, firstAccess, accessStep } = kernel.launch;
  const [accesses, sms] = [new Int32Array(accessStep.length), new Uint16Array(accessStep.length)];
  const next = firstAccess.slice();
  const warpBlock = new Int32Array(next.length);
  const running = new Int32Array(kernel.blocks);
  // A queue of warps for each SM, linked in a ring through `follower`. An SM keeps the warp whose turn was last.
  const follower = new Int32Array(next.length);
  const latest = new Int32Array(kernel.activeSms).fill(-1);
  let [count, nextBlock, resident] = [0, 0, 0];
  const admit = (sm: number, block: number): void => {
    for (let warp = firstWarp[block]; warp < firstWarp[block + 1]; warp++) {
      const before = latest[sm] < 0 ? warp : latest[sm];
      follower[warp] = latest[sm] < 0 ? warp : follower[before];
      follower[before] = latest[sm] = warp;
      warpBlock[warp] = block;
      running[block]++;
      resident++;
    }
  };
  for (const [sm, blocks] of firstBlocks(kernel).entries()) {
    for (const block of blocks) admit(sm, block);
    nextBlock += blocks.length;
  }
  for (let sm = 0; resident > 0; sm = sm + 1 === latest.length ? 0 : sm + 1) {
    if (latest[sm] < 0) continue;
    const warp = follower[latest[sm]];
    const end = firstAccess[warp + 1];
    let access = next[warp];
    while (access < end && first[access] === first[access + 1]) access++;
    if (access < end) {
      accesses[count] = access;
      sms[count++] = sm;
      next[warp] = access + 1;
      latest[sm] = warp;
      continue;
    }
    resident--;
    follower[latest[sm]] = follower[warp];
    if (latest[sm] === warp) latest[sm] = -1;
    if (--running[warpBlock[warp]] === 0 && nextBlock < kernel.blocks) admit(sm, nextBlock++);
  }
  return { accesses: accesses.subarray(0, count), sms: sms.subarray(0, count) };
}

/** All that the turns depend on, beside the launch and which of its accesses make transactions. */
export function turnsKeyOf({ blocks, blocksPerSm, activeSms, machine }: Kernel): string {
  return `${[blocks, blocksPerSm, activeSms, machine.dispatcher.blocksPerTurn]}`;
}

/** SMs take turns, and within each its resident warps, one access a turn. Accesses with no transaction are left out. */
export function roundRobinOrder(kernel: Kernel, transactions: Transactions): Order {
  const key = `order ${turnsKeyOf(kernel)} ${transactions.selection}`;
  return derive(kernel.launch, key, () => takeTurns(kernel, transactions));
}
