import { groupBy, sum } from "../../../sdl/lists.js";
import type { ResultRow } from "../../../src/kernel/component.js";
import { amount, familiesOf, type Run, total } from "../../results/run.js";
import type { Block, Section } from "../../results/section.js";
import { causeOf, classesOf, cyclesOf, type Stalls, stackOf, subclassesOf } from "../causes.js";
import { cpusOf, rowsOf, smsOf, stallsOf } from "../hardware.js";

const MOST_BARS = 16;
const MOST_CAUSES = 6;

function sumRows(rows: readonly ResultRow[], names: readonly string[]): Stalls {
  return Object.fromEntries(names.map((name) => [name, sum(rows.map((row) => amount(row, name)))]));
}

/** By kernel, longest first, or else by family of SMs. */
function gpuBars(run: Run, sms: string[], names: string[]): [string, Stalls][] {
  const kernels = groupBy(rowsOf(run, "kernelStalls"), ({ kernel }) => String(kernel));
  if (kernels.size === 0) return familiesOf(run, sms).map(({ name, paths }) => [name, stallsOf(run, paths)]);
  return [...kernels]
    .map(([name, rows]): [string, Stalls] => [rows.length > 1 ? `${name} ×${rows.length}` : name, sumRows(rows, names)])
    .sort(([, a], [, b]) => cyclesOf(b) - cyclesOf(a));
}

function gpuBlocks(run: Run): Block[] {
  const sms = smsOf(run);
  const whole = stallsOf(run, sms);
  const busy = cyclesOf(whole) - (whole.idle ?? 0);
  if (!(busy > 0)) return [];
  const all = gpuBars(run, sms, Object.keys(whole));
  const bars = all.slice(0, MOST_BARS);
  const stalls = bars.map(([, each]) => each);
  const causes = classesOf(whole)
    .filter((name) => name !== "noStall" && name !== "idle" && whole[name] > 0)
    .map((parent) => ({ parent, leaves: subclassesOf(whole, parent) }))
    .flatMap(({ parent, leaves }) => (leaves.length > 0 ? leaves : [parent]).map((name) => ({ name, parent })))
    .filter(({ name }) => whole[name] >= busy / 200)
    .sort((a, b) => whole[b.name] - whole[a.name])
    .slice(0, MOST_CAUSES);
  return [
    {
      kind: "stack",
      title: "SM cycles",
      note: `Each cycle of each SM has one class.${all.length > MOST_BARS ? ` These are the ${MOST_BARS} longest of ${all.length}.` : ""}`,
      categories: bars.map(([name]) => name),
      value: { label: "Share of cycles", unit: "fraction" },
      series: stackOf(stalls, stalls.map(cyclesOf)),
    },
    {
      kind: "stack",
      title: "Chief causes of SM stalls",
      note: "A wait for a load is named after the level that served it.",
      categories: causes.map(({ name }) => causeOf(name).label),
      value: { label: "Share of busy cycles", unit: "fraction" },
      series: stackOf(
        causes.map(({ name, parent }) => ({ [parent]: whole[name] })),
        causes.map(() => busy),
      ),
    },
  ];
}

function cpuBlocks(run: Run): Block[] {
  const cpus = cpusOf(run).filter((path) => cyclesOf(stallsOf(run, [path])) > 0);
  if (cpus.length === 0) return [];
  const bars = cpus.length > MOST_BARS ? familiesOf(run, cpus) : cpus.map((name) => ({ name, paths: [name] }));
  const series = stackOf(
    bars.map(({ paths }) => stallsOf(run, paths)),
    bars.map(({ paths }) => total(run, paths, "instructions")),
  );
  const categories = bars.map(({ name }) => name);
  const note = "A cycle that retires nothing is charged to what it waited for.";
  return [{ kind: "stack", title: "CPI stack", note, categories, value: { label: "Cycles per instruction" }, series }];
}

export function stallsSection(run: Run): Section | undefined {
  const blocks = [...cpuBlocks(run), ...gpuBlocks(run)];
  return blocks.length > 0 ? { title: "Stalls", blocks } : undefined;
}
