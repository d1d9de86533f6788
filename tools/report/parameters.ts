import { groupBy } from "../../sdl/lists.js";
import { familyOf } from "../../src/run/results/families.js";
import { formatNumber } from "../results/format.js";
import type { Run } from "../results/run.js";

const MOST_VALUES_LISTED = 4;

export interface Parameter {
  /** With a star for every number, so that it is the same in runs of different sizes. */
  family: string;
  name: string;
  value: string;
  /** Tells values apart that read alike. Absent for numbers that only count the members off, such as `id`. */
  exact?: string;
}

/** A workload of the suite is run from a cached trace, whose name holds the workload's. */
export function traceName(path: string): string {
  return path.replace(/^.*[/\\]suite-(.*)\.[\da-f]{16}\.tmt$/, "suite:$1");
}

function readable(value: unknown, kind: string | undefined, tickPicoseconds: number): string {
  if (typeof value === "string") return traceName(value);
  if (typeof value !== "number") return JSON.stringify(value) ?? "";
  if (kind === "clock" && value > 0) return formatNumber(1e12 / (value * tickPicoseconds), "Hz");
  if (kind === "time") return formatNumber(value * tickPicoseconds, "ps");
  return kind === "size" || kind === "bandwidth"
    ? formatNumber(value, kind === "size" ? "bytes" : "bytes/s")
    : String(value);
}

/** The options of a run, then each family's type, size and parameters. */
export function parametersOf({ info, model }: Run): Parameter[] {
  const parameters = Object.entries(info.options).map(
    ([name, value]): Parameter => ({ family: "(run)", name, value, exact: value }),
  );
  for (const [family, members] of groupBy(Object.entries(info.components), ([path]) => familyOf(path))) {
    const add = (name: string, values: unknown[], kind?: string): void => {
      const distinct = [...new Map(values.map((value) => [JSON.stringify(value), value])).values()];
      const texts = distinct
        .slice(0, MOST_VALUES_LISTED)
        .map((value) => readable(value, kind, model?.tickPicoseconds ?? 1));
      const countsOff = distinct.length > 1 && values.every((value, at) => value === Number(values[0]) + at);
      const exact = JSON.stringify(distinct.length > 1 ? values : distinct, (_, value) =>
        typeof value === "string" ? traceName(value) : value,
      );
      parameters.push({
        family,
        name,
        value: countsOff
          ? `${values[0]} to ${values.at(-1)}`
          : `${texts.join(", ")}${distinct.length > texts.length ? ", …" : ""}`,
        exact: countsOff ? undefined : exact,
      });
    };
    add(
      "(type)",
      members.map(([, { type }]) => type),
    );
    add("(count)", [members.length]);
    const kinds = model?.types[members[0][1].type]?.params ?? {};
    for (const name of new Set(members.flatMap(([, { params }]) => Object.keys(params))))
      add(
        name,
        members.map(([, { params }]) => params[name]),
        kinds[name],
      );
  }
  return parameters;
}
