// Von Buelow, Guthe and Fellner, "Fine-Grained Memory Profiling of GPGPU Kernels".
import { param } from "../../../src/index.js";
import type { Chart } from "../../results/section.js";
import { estimator, type Row, ratio, totalOf } from "../estimator.js";
import { HARDWARE_FLAG, machineFor } from "../machine/paper-machines.js";
import { fetchCode } from "../pipeline/code.js";
import { Hierarchy, type Traffic } from "../pipeline/hierarchy.js";
import { cacheTransactions, kernelOn } from "../pipeline/kernel.js";
import { replayKernel } from "../pipeline/replay.js";
import { SectorMerges } from "../pipeline/sector-merges.js";
import { Arrays } from "../profile/arrays.js";
import { Account, Ledger, LOCAL, SECTOR_BYTES } from "./ledger.js";

interface Call {
  readonly name: string;
  readonly accounts: ReadonlyMap<number, Account>;
  readonly traffic: readonly Traffic[];
  /** By depth. */
  readonly merges: readonly number[];
}

function sumOf(accounts: Iterable<Account>): Account {
  const sum = new Account();
  for (const account of accounts) for (const key of Object.keys(sum) as (keyof Account)[]) sum[key] += account[key];
  return sum;
}

function ratesOf({ l1Hits, l1Transactions, l2Hits, l2Transactions, requestedBytes, transactions }: Account): Row {
  return {
    ...(l1Transactions > 0 && { l1HitRate: l1Hits / l1Transactions }),
    ...(l2Transactions > 0 && { l2HitRate: l2Hits / l2Transactions }),
    ...(transactions > 0 && { coalescingRate: requestedBytes / (SECTOR_BYTES * transactions) }),
  };
}

/** Busiest first. */
function rowsOf(accounts: ReadonlyMap<number, Account>, { list }: Arrays): Row[] {
  const whole = sumOf(accounts.values());
  return [...accounts]
    .sort(([, a], [, b]) => b.transactions - a.transactions)
    .map(([index, account]) => ({
      allocation: list[index]?.name ?? (index === LOCAL ? "(local)" : "(other)"),
      ...(index >= 0 && { bytes: list[index].bytes }),
      ...{ reads: account.reads, writes: account.writes, transactions: account.transactions },
      ...ratesOf(account),
      l1Share: ratio(account.l1Transactions, whole.l1Transactions),
      l2Share: ratio(account.l2Transactions, whole.l2Transactions),
      memoryBytes: account.memoryBytes,
    }));
}

function verdictOf(rows: readonly Row[]): string {
  if (rows.length === 0) return "No access reaches a cache.";
  const percent = (share: unknown): string => `${Math.round(100 * Number(share ?? 0))}%`;
  const level = rows.some(({ l2Share }) => Number(l2Share) > 0) ? "l2Share" : "transactions";
  const { allocation, coalescingRate } = rows.reduce((a, b) => (Number(b[level]) > Number(a[level]) ? b : a));
  return (
    `${allocation} sends the most traffic past the L1, and ` +
    `${percent(coalescingRate)} of the bytes that it moves are wanted. Arrays evict one another, so look at the others too.`
  );
}

function chartOf(rows: readonly Row[]): Chart {
  const columns = {
    l1HitRate: "L1 hits",
    l2HitRate: "L2 hits",
    coalescingRate: "coalescing",
    l1Share: "share of L1 traffic",
  };
  return {
    ...{ kind: "bars", title: "Hits, coalescing and traffic", value: { label: "Fraction", unit: "fraction" } },
    categories: rows.map(({ allocation }) => String(allocation)),
    series: Object.entries(columns).map(([column, name]) => ({
      name,
      values: rows.map((row) => (column in row ? Number(row[column]) : null)),
    })),
  };
}

export default estimator({
  flags: {
    hardware: HARDWARE_FLAG,
    cold: param.boolean(false, "start every kernel with all caches empty"),
  },

  async estimate(subject, flags) {
    const [machine, profile] = [await machineFor(subject, flags.hardware), await subject.profile()];
    const arrays = new Arrays(profile);
    const warm = new Hierarchy(machine, flags.cold ? [] : profile.allocations);
    const ledger = new Ledger(arrays, warm.memoryDepth);
    const calls = Array.from(profile.launches(), (launch): Call => {
      const [kernel, hierarchy] = [kernelOn(machine, launch), flags.cold ? new Hierarchy(machine) : warm];
      const transactions = cacheTransactions(kernel);
      const merges = new SectorMerges(kernel);
      ledger.beginKernel(kernel, merges);
      hierarchy.observer = ledger;
      const { traffic } = replayKernel(kernel, hierarchy, transactions, undefined, (access, sm) =>
        ledger.onAccess(kernel, transactions, access, sm),
      );
      ledger.beginCode();
      fetchCode(kernel, hierarchy);
      return { name: launch.info.name, accounts: ledger.accounts, traffic, merges: merges.counts };
    });
    const indices = new Set(calls.flatMap(({ accounts }) => [...accounts.keys()]));
    const whole = new Map(
      [...indices].map((index) => [index, sumOf(calls.flatMap(({ accounts }) => accounts.get(index) ?? []))]),
    );
    const missRate = (depth: number): number => {
      const own = calls.map(({ traffic }) => traffic[depth]);
      const merged = calls.reduce((sum, { merges }) => sum + merges[depth], 0);
      return ratio(totalOf(own, "readMisses") - merged, totalOf(own, "reads"));
    };
    const rows = rowsOf(whole, arrays);
    const byCall = calls.flatMap(({ name, accounts }, launch) =>
      rowsOf(accounts, arrays).map((row) => ({ launch, name, ...row })),
    );
    return {
      summary: {
        ...ratesOf(sumOf(whole.values())),
        l1MissRate: machine.l1d.bypass ? 1 : missRate(0),
        ...(machine.levels.length > 0 && { l2MissRate: missRate(1) }),
      },
      verdict: verdictOf(rows),
      kernels: calls.map(({ name, accounts }, launch) => ({ launch, name, ...ratesOf(sumOf(accounts.values())) })),
      tables: {
        allocations: { title: "Allocations, with hit rates in sectors of reads and writes", rows },
        calls: { title: "Allocations in each kernel call", rows: byCall, isDetail: true },
      },
      charts: rows.length > 0 ? [chartOf(rows)] : [],
      outside:
        arrays.inferred > 0
          ? ["the trace does not name all its allocations, so those shown as ranges are guessed"]
          : [],
    };
  },
});
