// Which accesses are to blame for a GPU's stalls, and what is wrong with them.
import { SECTOR_BYTES } from "../../components/profile/access-profile.js";
import { groupBy, sum } from "../../sdl/lists.js";
import type { ResultRow } from "../../src/kernel/component.js";
import { formatNumber, percent } from "../results/format.js";
import { amount, greatestBy, type Run } from "../results/run.js";
import { placeOf, profileRows, rowsOf } from "./hardware.js";

const LEAST_STALL_SHARE = 0.1;
/** Accesses with this share of the traffic delay the others, though few stalls are charged to them. */
const LEAST_TRAFFIC_SHARE = 0.5;
const MOST_CULPRITS = 2;
const VERBS: Readonly<Record<string, string>> = { load: "loads from", store: "stores to", atomic: "atomics on" };

interface Fault {
  /** Follows "the loads from a". */
  short: string;
  long: string;
}

/** The accesses of one kind to one allocation. An unrolled loop has many instructions for them. */
export interface Culprit {
  verb: string;
  target: string;
  place: string;
  stallShare: number;
  trafficShare: number;
  fault: Fault | undefined;
}

function totalOf(rows: readonly ResultRow[], key: string): number {
  return sum(rows.map((row) => amount(row, key)));
}

function faultOf(run: Run, rows: ResultRow[]): Fault | undefined {
  const [{ allocation, kernel, application, op }] = rows;
  const [requests, moved] = [totalOf(rows, "requests"), SECTOR_BYTES * totalOf(rows, "sectors")];
  const [lines, used] = [totalOf(rows, "transactions") / requests, totalOf(rows, "requestedBytes") / moved];
  if (lines >= 4) {
    const waste = used <= 0.5 ? ` and uses ${percent(used)} of the bytes that it moves` : "";
    return { short: "are uncoalesced", long: `each request touches ${formatNumber(lines)} cache lines${waste}` };
  }
  const passes = 1 + totalOf(rows, "bankConflicts") / requests;
  if (passes >= 1.5) return { short: "have bank conflicts", long: `each request takes ${formatNumber(passes)} passes` };
  const ofKernel = rowsOf(run, "allocations").filter((row) => row.kernel === kernel && row.application === application);
  const launches = run.stats.kernels.filter((row) => row.name === kernel && row.application === application).length;
  const size = amount(ofKernel.find((row) => row.allocation === allocation) ?? {}, "bytes");
  const rereads = size > 0 ? moved / size / Math.max(1, launches) : 0;
  if (op !== "load" || rows[0].space !== "global" || rereads < 4 || ofKernel.some(({ space }) => space === "shared"))
    return undefined;
  const long = `they move it ${formatNumber(rereads)} times over, and the kernel keeps nothing in shared memory`;
  return { short: "fetch the same data over and over", long };
}

export function culpritsOf(run: Run, stalledCycles: number): Culprit[] {
  const rows = rowsOf(run, "accesses").filter(
    ({ kernel, op }) => kernel !== undefined && Object.hasOwn(VERBS, String(op)),
  );
  const traffic = totalOf(rows, "transactions");
  const groups = groupBy(rows, ({ application, kernel, op, allocation }) =>
    JSON.stringify([application, kernel, op, allocation]),
  );
  return [...groups.values()]
    .map((group) => ({
      group,
      stallShare: totalOf(group, "stallCycles") / stalledCycles,
      trafficShare: totalOf(group, "transactions") / traffic,
    }))
    .filter(({ stallShare, trafficShare }) => stallShare >= LEAST_STALL_SHARE || trafficShare >= LEAST_TRAFFIC_SHARE)
    .map(({ group, ...shares }): Culprit => {
      const worst = greatestBy(group, (row) => amount(row, "stallCycles")) as ResultRow;
      const space = /^\((\w+)\)$/.exec(String(worst.allocation))?.[1];
      const target = space ? `${space} memory` : `“${worst.allocation}”`;
      return { verb: VERBS[String(worst.op)], target, place: placeOf(worst), fault: faultOf(run, group), ...shares };
    })
    .filter(({ stallShare, fault }) => stallShare >= LEAST_STALL_SHARE || fault)
    .sort((a, b) => Number(!a.fault) - Number(!b.fault) || b.stallShare - a.stallShare)
    .slice(0, MOST_CULPRITS);
}

/** Such as "the stores to “out” are uncoalesced", if a fault explains much. */
export function diagnosisOf(culprits: readonly Culprit[]): string | undefined {
  const [first] = culprits;
  if (!first?.fault) return undefined;
  const alike = culprits.filter(({ verb, fault }) => verb === first.verb && fault?.short === first.fault?.short);
  if (sum(alike.map(({ stallShare }) => stallShare)) < 1 / 3 && first.trafficShare < LEAST_TRAFFIC_SHARE)
    return undefined;
  return `the ${first.verb} ${[...new Set(alike.map(({ target }) => target))].join(" and ")} ${first.fault.short}`;
}

/** The instruction that cost a CPU application the most, if it cost much. */
export function cpuCulprit(run: Run, application: unknown): string | undefined {
  const rows = profileRows(run, "accesses").CPU.filter((row) => amount(row, "application") === application && row.op);
  const worst = greatestBy(rows, (row) => amount(row, "stallCycles"));
  const share = amount(worst ?? {}, "stallCycles") / totalOf(rows, "stallCycles");
  if (!worst || !(share >= LEAST_STALL_SHARE)) return undefined;
  const where = `${placeOf(worst)}${worst.function ? ` in ${worst.function}` : ""}`;
  return `The ${worst.op} at ${where} causes ${percent(share)} of its program's memory stalls.`;
}

export function describeCulprit({ verb, target, place, stallShare, trafficShare, fault }: Culprit): string {
  const traffic = trafficShare > 0 ? ` and ${percent(trafficShare)} of the cache traffic` : "";
  return `The ${verb} ${target} at ${place} cause ${percent(stallShare)} of the SMs' stalls${traffic}${fault ? `: ${fault.long}` : ""}.`;
}
