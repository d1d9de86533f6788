import { CsvError, type Info, parse } from "csv-parse/sync";
import { suggest } from "../../sdl/near-name.js";
import { InputError } from "../../sdl/problems.js";
import { readTextFile } from "../../sdl/text-file.js";
import { type DecimalMark, decimalMarkOf, numberWith, readingsOf } from "./number-marks.js";

const MOST_BYTES: number = 16 * 2 ** 20;
/** The parser is slow on rows of uneven length, so the size alone does not bound its time. */
const MOST_LINES = 250_000;
const FIRST_LINES = 20;
/** At the start of a line it would pass for a comment, and its row would be lost. */
const SPREADSHEET_ERROR: RegExp = /^#(N\/A|[A-Z/0]+[!?])(?=[,;\t])/gm;

const CODE_FENCE: RegExp = /^```.*/gm;

export const UNMEASURABLE: string = "Nothing measures that much, or that little: check its unit.";

/** 0, or a size at which no product or quotient of measurements overflows. */
export function isMeasurable(value: number): boolean {
  return value === 0 || (value >= 1e-30 && value <= 1e30);
}

export interface MeasuredRow {
  readonly cells: readonly string[];
  readonly line: number;
}

/** A tab or a semicolon, if most of the first lines have one; commas may then be decimal. */
function delimiterOf(text: string): string {
  const lines = text.split("\n", FIRST_LINES).filter((line) => line.trim() !== "" && !line.startsWith("#"));
  return ["\t", ";"].find((each) => 2 * lines.filter((line) => line.includes(each)).length > lines.length) ?? ",";
}

/** A title, or a spreadsheet's `sep=` line, has fewer cells than the heading. */
function withoutTitle(rows: readonly MeasuredRow[]): MeasuredRow[] {
  const first = rows.findIndex(({ cells }) => cells.filter(Boolean).length > 1);
  return rows.slice(Math.max(0, first));
}

function plainName(name: string): string {
  return name.toLowerCase().replace(/[\s_/()[\]]/g, "");
}

/** A CSV file of measurements, whose columns are found by name whatever the letter case and the marks between words. */
export class Measurements {
  rows: MeasuredRow[];
  private readonly names: readonly string[];
  private readonly plainNames: readonly string[];
  private readonly decimalMark: DecimalMark | undefined;
  readonly hasDecimalCommas: boolean;

  /** `clean` may blank the lines that are not CSV, such as a profiler's messages. Give `findDelimiter` if cells may hold semicolons. */
  constructor(
    readonly file: string,
    clean: (text: string) => string = (text) => text,
    findDelimiter: (text: string) => string = delimiterOf,
  ) {
    const text = clean(readTextFile(file, { maxBytes: MOST_BYTES }))
      .replace(SPREADSHEET_ERROR, '"$&"')
      .replace(CODE_FENCE, "");
    if (text.split("\n", MOST_LINES + 2).length > MOST_LINES + 1)
      this.refuse(`it has more than the limit of ${MOST_LINES.toLocaleString("en-US")} lines`, "Give fewer rows.");
    const delimiter = findDelimiter(text);
    this.hasDecimalCommas = delimiter === ";";
    const [heading, ...rows] = withoutTitle(this.parse(text, delimiter));
    if (rows.length === 0) this.refuse("it has no rows", "Give a heading, and a row for each measurement.");
    const total = rows.find(({ cells }) => /^(grand )?totals?:?$/i.test(cells[0]));
    if (total !== undefined) this.refuse("this row is a total, not a measurement", "Remove it.", total);
    this.names = heading.cells;
    this.plainNames = heading.cells.map(plainName);
    this.rows = rows;
    this.decimalMark = delimiter === "," ? "." : decimalMarkOf(rows.flatMap(({ cells }) => cells));
  }

  /** The place of the first of these columns that it has, or -1. */
  find(...names: readonly string[]): number {
    const places = names.map((name) => this.plainNames.indexOf(plainName(name)));
    return places.find((place) => place >= 0) ?? -1;
  }

  require(...names: readonly string[]): number {
    const place = this.find(...names);
    if (place >= 0) return place;
    return this.refuse(
      `it has no column ${names.map((name) => `"${name}"`).join(" or ")}`,
      suggest(names[0], this.names.filter(Boolean)),
    );
  }

  number(row: MeasuredRow, column: number, isPositive: boolean = false): number {
    const text = row.cells[column] ?? "";
    const value = this.numberIn(text, row);
    if (isMeasurable(value) && !(isPositive && value === 0)) return value;
    return this.refuse(
      `${this.names[column]} is "${text}"`,
      value > 0 ? UNMEASURABLE : `Give a number ${isPositive ? "above 0" : "of 0 or more"}, with no unit.`,
      row,
    );
  }

  /** NaN if it is none. */
  numberIn(text: string, row: MeasuredRow): number {
    if (this.decimalMark !== undefined) return numberWith(this.decimalMark, text);
    const [value = Number.NaN, other] = readingsOf(text);
    if (other === undefined) return value;
    return this.refuse(
      `"${text}" may be ${value} or ${other}`,
      "Write every number with the same decimal mark, and no mark between thousands.",
      row,
    );
  }

  /** Keeps the rows that meet `COLUMN=VALUE`. */
  keep(condition: string): void {
    const split = condition.indexOf("=");
    if (split < 1)
      throw new InputError({ cause: `"${condition}" is not COLUMN=VALUE`, remedy: "Write it like coreF=1100." });
    const [column, wanted] = [this.require(condition.slice(0, split).trim()), condition.slice(split + 1).trim()];
    const values = this.valuesOf(column);
    this.rows = this.rows.filter(({ cells }) => cells[column] === wanted || Number(cells[column]) === Number(wanted));
    if (this.rows.length === 0)
      this.refuse(`no row has ${condition}`, `The values are ${values.slice(0, 12).join(", ")}.`);
  }

  valuesOf(column: number): string[] {
    return [...new Set(this.rows.map(({ cells }) => cells[column]))];
  }

  refuse(cause: string, remedy: string, row?: MeasuredRow): never {
    throw new InputError({ cause, remedy, origin: { file: this.file, line: row?.line } });
  }

  private parse(text: string, delimiter: string): MeasuredRow[] {
    try {
      const records: unknown = parse(text, {
        ...{ delimiter, comment: "#", comment_no_infix: true, trim: true, info: true },
        ...{ skip_records_with_empty_values: true, skip_empty_lines: true, relax_column_count: true },
      });
      return (records as { record: string[]; info: Info }[]).map(({ record, info }) => ({
        cells: record,
        line: info.lines,
      }));
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      return this.refuse(`it is not CSV: ${error.message}`, "Check its quotation marks.");
    }
  }
}
