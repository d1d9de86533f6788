// A probe's result in words, tables and a report section.
import { WARP_LANES } from "../../components/trace/records.js";
import type { Cell, Plot, Section } from "../results/section.js";
import type { Curve } from "./curve.js";
import { variances } from "./knee.js";
import type { ProbeResult } from "./probe.js";
import { mshrsTaken } from "./verdict.js";

export const KNEE_COLUMNS: readonly string[] = ["pattern", "loads", "knee (threads)", "lines", "warp instructions"];

function patternName({ merge, sharers }: Curve): string {
  return sharers > 1 ? "one line for all" : merge === 1 ? "unique" : `Merger${merge}`;
}

/** What was in flight at each knee. The column that stays the same is what the table holds. */
export function kneeRows({ curves }: ProbeResult): Cell[][] {
  return curves.map((curve) => {
    const { knee, loads, merge, sharers } = curve;
    if (knee === null) return [patternName(curve), loads, null, null, null];
    const warps = Math.ceil(knee / WARP_LANES);
    return [patternName(curve), loads, knee, sharers > 1 ? warps + 1 : loads * mshrsTaken(knee, merge), loads * warps];
  });
}

export function sampleRows({ curves }: ProbeResult): (string | number | undefined)[][] {
  const rows = curves.flatMap((curve) => {
    const spikes = variances(curve.samples);
    const name = patternName(curve);
    return curve.samples.map(({ threads, cycles }, at) => [
      name,
      curve.loads,
      threads,
      cycles,
      spikes[at] ?? undefined,
    ]);
  });
  return [["pattern", "loads", "threads", "cycles", "variance"], ...rows];
}

function designSentence({ sm, design, entries: [least, most] = [0, 0], ...result }: ProbeResult): string {
  const size = `${least === most ? least : `${least} to ${most}`} entries`;
  if (design === "prt") return `${sm} has a pending request table of ${size}.`;
  if (design === "mshr") {
    const [count, what] = result.mergedThreads ? [result.mergedThreads, "thread"] : [result.mergedRequests, "request"];
    return `${sm} has an MSHR table of ${size}${count ? `, each for up to ${count} ${what}${count > 1 ? "s" : ""}` : ""}.`;
  }
  if (result.curves.some(({ knee }) => knee !== null))
    return `The knees of ${sm} fit neither design better than the other.`;
  const cause = result.ownMemory ? ", or the memory saturates first" : "";
  return `${sm} shows no knee: its table holds more than one block of ${result.maxThreads} threads can ask for${cause}.`;
}

export function findings(result: ProbeResult): string[] {
  const { design, explained, loadsPerWarp } = result;
  const judged = result.curves.filter(({ sharers }) => sharers === 1).length;
  return [
    designSentence(result),
    ...(design === "unknown" ? [] : [`That explains ${explained} of ${judged} curves.`]),
    ...(loadsPerWarp === null ? [] : [`A warp can have ${loadsPerWarp} load${loadsPerWarp > 1 ? "s" : ""} in flight.`]),
  ];
}

function plotOf(
  title: string,
  y: Plot["y"],
  curves: readonly Curve[],
  values: (curve: Curve) => (number | null)[],
): Plot {
  const series = curves.map((curve) => ({
    name: `${patternName(curve)}, ${curve.loads} load${curve.loads > 1 ? "s" : ""}`,
    points: values(curve).map((value, at): [number, number | null] => [curve.samples[at].threads, value]),
  }));
  return { kind: "line", title, x: { label: "Threads" }, y, series };
}

export function probeSection(result: ProbeResult): Section {
  const latencies = ({ samples }: Curve): number[] => samples.map(({ cycles }) => cycles);
  const groups = [
    ["unique addresses", result.curves.filter(({ merge }) => merge === 1)],
    ["shared addresses", result.curves.filter(({ merge }) => merge > 1)],
  ] as const;
  return {
    title: "Outstanding requests",
    summary: findings(result).join(" "),
    blocks: [
      {
        kind: "table",
        title: "Knees",
        note: "MSHRs saturate at one number of lines, and a pending request table at one number of warp instructions.",
        columns: KNEE_COLUMNS.map((label) => ({ label: label[0].toUpperCase() + label.slice(1) })),
        rows: kneeRows(result),
      },
      ...groups.flatMap(([name, curves]) => [
        plotOf(`Latency with ${name}`, { label: "Latency", unit: "cycles" }, curves, latencies),
        plotOf(`Variance with ${name}`, { label: "Variance of three neighbours" }, curves, (c) => variances(c.samples)),
      ]),
    ],
  };
}
