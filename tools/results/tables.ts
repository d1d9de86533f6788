import type { Block, Cell, Column, Table } from "./section.js";

export interface Source<Item> extends Column {
  of(item: Item): Cell | boolean | undefined;
}

/** A row for each item. A column that would be blank throughout is left out. */
export function tableOf<Item>(title: string, items: readonly Item[], sources: Source<Item>[], note?: string): Table {
  const cellOf = (value: Cell | boolean | undefined): Cell =>
    typeof value === "boolean" ? String(value) : (value ?? null);
  const filled = sources
    .map(({ of, ...column }) => ({ column, cells: items.map((item) => cellOf(of(item))) }))
    .filter(({ cells }) => cells.some((cell) => cell !== null && cell !== ""));
  const rows = items.map((_, at) => filled.map(({ cells }) => cells[at]));
  return { kind: "table", title, note, columns: filled.map(({ column }) => column), rows };
}

/** No block for no option. */
export function choiceOf(label: string, options: { name: string; block: Block }[]): Block[] {
  return options.length > 1 ? [{ kind: "choice", label, options }] : options.map(({ block }) => block);
}
