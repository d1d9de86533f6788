import { sum } from "../../../sdl/lists.js";
import type { ResultRow } from "../../../src/kernel/component.js";
import { formatNumber } from "../../results/format.js";
import { amount, greatestBy, type Run, ratio } from "../../results/run.js";
import type { Section, Table } from "../../results/section.js";
import { type Source, tableOf } from "../../results/tables.js";
import { causeOf, classesOf, subclassesOf } from "../causes.js";
import { placeOf, profileRows, rowsOf, smsOf, stallsOf } from "../hardware.js";
import { ACCESS_COLUMNS, kernelColumn, stallShareColumn } from "./allocations.js";

const MOST_ROWS = 2000;

const SOURCE: Source<ResultRow> = { label: "Source", style: "code", of: (row) => row.file && placeOf(row) };

const CODE: Source<ResultRow>[] = [
  { label: "PC", style: "code", of: ({ pc }) => pc },
  { label: "Instruction", style: "code", of: ({ opcode }) => opcode },
];

function stalled(row: ResultRow): number {
  return amount(row, "stallCycles");
}

/** The share of stalls comes early, where a narrow window still shows it. */
function hottest(title: string, note: string, rows: ResultRow[], [share, ...columns]: Source<ResultRow>[]): Table[] {
  const shown = rows
    .toSorted((a, b) => stalled(b) - stalled(a) || amount(b, "latencyCycles") - amount(a, "latencyCycles"))
    .slice(0, MOST_ROWS);
  const cut = rows.length > MOST_ROWS ? ` These are the first ${formatNumber(MOST_ROWS)}; stats.json has all.` : "";
  return rows.length === 0
    ? []
    : [tableOf(title, shown, [SOURCE, share, ...CODE, ...kernelColumn(rows), ...columns], note + cut)];
}

export function instructionsSection(run: Run): Section | undefined {
  const waiting = rowsOf(run, "instructionStalls");
  const stalls = stallsOf(run, smsOf(run));
  const classes = classesOf(stalls).filter((name) => name !== "noStall");
  const allStalled = sum(waiting.map(stalled));
  const chiefCause = (row: ResultRow): string | undefined => {
    const parent = greatestBy(classes, (name) => amount(row, name));
    if (parent === undefined || stalled(row) === 0) return undefined;
    const detail = greatestBy(subclassesOf(stalls, parent), (name) => amount(row, name));
    return [parent, detail].flatMap((name) => (name ? causeOf(name).label : [])).join(": ");
  };
  const blocks = [
    ...Object.entries(profileRows(run, "accesses")).flatMap(([owner, accesses]) =>
      hottest(
        `${owner} memory instructions`,
        "Each is charged with the stalls that it caused, in whichever instruction waited for it.",
        accesses,
        [stallShareColumn(accesses), { label: "Allocation", of: ({ allocation }) => allocation }, ...ACCESS_COLUMNS],
      ),
    ),
    ...hottest(
      "GPU instructions that waited",
      "Each SM stall is charged to one instruction that could not issue.",
      waiting,
      [
        { label: "Share of stalls", unit: "fraction", style: "bar", of: (row) => ratio(stalled(row), allStalled) },
        { label: "Stall cycles", of: stalled },
        { label: "Issues", of: (row) => amount(row, "issues") },
        { label: "Chief cause", of: chiefCause },
      ],
    ),
  ];
  return blocks.length > 0 ? { title: "Hottest instructions", blocks } : undefined;
}
