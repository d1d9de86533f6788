import { counted, formatCell, formatNumber, showsUnit } from "../../results/format.js";
import type { Cell, Column, Table } from "../../results/section.js";
import { button, captioned, download, html } from "./dom.js";

const PAGE_ROWS = 12;
/** A table only a little longer than a page is shown whole. */
const MOST_UNPAGED_ROWS = 18;
const COLLATOR: Intl.Collator = new Intl.Collator("en", { numeric: true });

/** Blanks go last in either direction. */
function compareCells(a: Cell, b: Cell, direction: number): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return direction * (typeof a === "number" && typeof b === "number" ? a - b : COLLATOR.compare(String(a), String(b)));
}

function csvOf(columns: Column[], rows: Cell[][]): string {
  const header = columns.map(({ label, unit }) => (unit ? `${label} (${unit})` : label));
  // A spreadsheet would run text such as =1+1, but a negative number must stay a number.
  return libraries.stringify([header, ...rows], {
    bom: true,
    escape_formulas: true,
    cast: { number: (value) => ({ value: String(value), escape_formulas: false }) },
  });
}

/** Only one page of rows is ever in the document, so a table may be of any length. */
class TableView {
  readonly element: HTMLElement;
  private readonly body: HTMLElement = html("tbody");
  private readonly headers: HTMLElement[];
  private readonly position: HTMLElement = html("span", { role: "status" });
  private readonly previous: HTMLButtonElement = button("‹", "Previous page", () => this.show(this.first - PAGE_ROWS));
  private readonly next: HTMLButtonElement = button("›", "Next page", () => this.show(this.first + PAGE_ROWS));
  private readonly isPaged: boolean;
  private readonly isNumeric: boolean[];
  /** By column: the number that fills its bar. */
  private readonly fullBars: number[];
  private sorted: Cell[][];
  private matching: Cell[][];
  private terms: string[] = [];
  private first: number = 0;

  constructor(private readonly table: Table) {
    const { columns, rows } = table;
    this.sorted = this.matching = rows;
    this.isPaged = rows.length > MOST_UNPAGED_ROWS;
    this.isNumeric = columns.map((_, at) => rows.some((row) => typeof row[at] === "number"));
    this.fullBars = columns.map(({ style, unit }, at) =>
      style === "bar"
        ? rows.reduce((most, row) => Math.max(most, Number(row[at]) || 0), Number(unit === "fraction"))
        : 0,
    );
    this.headers = columns.map((column, at) => this.header(column, at));
    const search = html("input", { type: "search", placeholder: "Search", "aria-label": `Search ${table.title}` });
    search.addEventListener("input", () => {
      this.terms = search.value.toLowerCase().match(/\S+/g) ?? [];
      this.filter();
    });
    const save = (): void => download(table.title, "csv", "text/csv", csvOf(columns, this.matching));
    const grid = html("table", {}, html("thead", {}, html("tr", {}, ...this.headers)), this.body);
    this.element = captioned(
      "table",
      table,
      [this.isPaged && search, button("CSV", "Save as CSV", save)],
      html("div", { class: "scroll" }, grid),
      this.isPaged && html("div", { class: "pager" }, this.position, this.previous, this.next),
    );
    this.show(0);
  }

  private header({ label, unit = "" }: Column, at: number): HTMLElement {
    const hasUnit = unit !== "" && !showsUnit(unit) && !label.toLowerCase().includes(unit.toLowerCase());
    const sort = html("button", { type: "button" }, label, hasUnit && html("small", {}, ` ${unit}`));
    sort.addEventListener("click", () => this.sort(at));
    return html("th", { scope: "col", class: this.isNumeric[at] ? "number" : "" }, sort);
  }

  private sort(at: number): void {
    const before = this.headers[at].ariaSort;
    const descends = before ? before === "ascending" : this.isNumeric[at];
    for (const header of this.headers) header.ariaSort = null;
    this.headers[at].ariaSort = descends ? "descending" : "ascending";
    this.sorted = this.table.rows.toSorted((a, b) => compareCells(a[at], b[at], descends ? -1 : 1));
    this.filter();
  }

  private filter(): void {
    // Long tables repeat few texts, so each is looked at once.
    this.matching = this.terms.reduce((rows, term) => {
      const known = new Map<string, boolean>();
      const holdsTerm = (cell: Cell): boolean | undefined =>
        typeof cell === "string" && (known.get(cell) ?? known.set(cell, cell.toLowerCase().includes(term)).get(cell));
      return rows.filter((row) => row.some(holdsTerm));
    }, this.sorted);
    this.show(0);
  }

  private show(first: number): void {
    const { matching } = this;
    const rows = this.isPaged ? matching.slice(first, first + PAGE_ROWS) : matching;
    this.first = first;
    this.body.replaceChildren(
      ...rows.map((row) => html("tr", {}, ...this.table.columns.map((column, at) => this.cell(row, column, at)))),
    );
    this.position.textContent =
      rows.length === 0
        ? "No row matches"
        : `${formatNumber(first + 1)}–${formatNumber(first + rows.length)} of ${counted(matching.length, "row")}`;
    this.previous.disabled = first === 0;
    this.next.disabled = first + PAGE_ROWS >= matching.length;
  }

  private cell(row: Cell[], { unit, style }: Column, at: number): HTMLElement {
    const value = row[at];
    const { unitColumn } = this.table;
    const rowUnit = unitColumn === undefined ? "" : String(row[unitColumn]);
    // The numbers show such a unit themselves, with their own prefixes.
    if (at === unitColumn && showsUnit(rowUnit)) return html("td");
    const text =
      style === "exact" && typeof value === "number"
        ? value.toLocaleString("en-US", Number.isInteger(value) ? {} : { maximumSignificantDigits: 6 })
        : formatCell(value, unit ?? rowUnit);
    const kind = this.isNumeric[at] ? "number" : text.length > 32 ? "long" : "";
    const cell = html("td", { class: `${kind} ${style ?? ""}`.trim() }, text);
    if (typeof value !== "number") return cell;
    cell.title = String(value);
    if (style === "bar") cell.style.setProperty("--share", String(Math.max(0, value / this.fullBars[at] || 0)));
    return cell;
  }
}

export function drawTable(table: Table): HTMLElement {
  return new TableView(table).element;
}
