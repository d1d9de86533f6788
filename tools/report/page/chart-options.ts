// Turns a chart's data into the options of ECharts. Every label comes from a function, since ECharts reads a string
// in its place as a template.
import type { EChartsCoreOption } from "echarts/core";
import { formatTick, showsUnit, withUnit } from "../../results/format.js";
import type { Axis, Bars, Heat, Plot, Point } from "../../results/section.js";
import { tooltip } from "./dom.js";
import { FONT, PALETTE, SHADES, textWidth, themed } from "./theme.js";

export interface Drawing {
  height: number;
  option: EChartsCoreOption;
}

/** What ECharts says of a mark. */
interface Mark<Value> {
  seriesIndex: number;
  dataIndex: number;
  value: Value;
}

type AxisOption = Record<string, unknown> & { axisLabel: object };
type Series = readonly { name: string; colour?: string }[];

const PLOT_HEIGHT = 240;
const LEGEND_ROW = 22;
const MOST_MARKED_POINTS = 40;
const MOST_LABELLED_POINTS = 12;

function colourOf(series: Series, index: number): string {
  return series[index].colour ?? PALETTE[index % PALETTE.length];
}

function axisTitle({ label, unit = "" }: Axis): string {
  return unit === "" || showsUnit(unit) || label.toLowerCase().includes(unit) ? label : `${label} (${unit})`;
}

function greatest(values: (number | null)[]): number {
  return values.reduce((most: number, value) => Math.max(most, value ?? 0), 0);
}

function axisStyle(axis: Axis | undefined, isUpright: boolean): object {
  const name = axis && axisTitle(axis);
  return {
    name,
    ...(isUpright ? { nameGap: 12 } : { nameLocation: "middle", nameGap: 28 }),
    nameTextStyle: { color: themed("muted"), ...(isUpright && { align: "left" }) },
    axisLine: { lineStyle: { color: themed("wire") } },
    axisTick: { show: false },
    splitLine: { lineStyle: { color: themed("line") } },
  };
}

/** `length` is in pixels, and `most` the greatest value. */
function numberAxis(axis: Axis, isUpright: boolean, length: number, most: number): AxisOption {
  // Round numbers of bytes are powers of two.
  const isBinary = axis.unit === "bytes";
  const splitNumber = Math.max(2, Math.round(length / (isUpright ? 60 : 120)));
  const interval = 2 ** Math.ceil(Math.log2(Math.max(1, most / splitNumber)));
  return {
    ...axisStyle(axis, isUpright),
    type: axis.log ? "log" : "value",
    splitNumber,
    ...(isBinary && (axis.log ? { logBase: 2 } : { interval, max: interval * Math.ceil(most / interval) })),
    ...(axis.unit === "fraction" &&
      !axis.log &&
      most > 0.9 &&
      most < 1.005 && { max: 1, interval: length > 160 ? 0.25 : 0.5 }),
    axisLabel: {
      color: themed("muted"),
      hideOverlap: true,
      formatter: (value: number) => formatTick(value, axis.unit),
    },
  };
}

function categoryAxis(axis: Axis | undefined, isUpright: boolean, names: string[], width: number): AxisOption {
  const cut = { width: Math.round(0.32 * width), overflow: "truncate" };
  const axisLabel = { color: themed(isUpright ? "ink" : "muted"), hideOverlap: true, ...cut };
  return { ...axisStyle(axis, isUpright), type: "category", data: names, axisLabel };
}

/** What all charts share. The legend goes below, and adds its rows to the height. */
function frame(series: Series, width: number, plotHeight: number, top: number, tip: object, rest: object): Drawing {
  let [rows, used] = [0, Infinity];
  for (const { name } of series.length > 1 ? series : []) {
    const needed = textWidth(name) + 17;
    if (used + needed > width - 4) [rows, used] = [rows + 1, 0];
    used += needed + 10;
  }
  const legendHeight = rows * LEGEND_ROW + (rows > 0 ? 8 : 0);
  const option = {
    animation: false,
    backgroundColor: themed("card"),
    color: series.map((_, index) => colourOf(series, index)),
    textStyle: { fontFamily: FONT, fontSize: 12 },
    grid: { left: 2, right: 14, top, bottom: legendHeight + 4, outerBoundsMode: "same", outerBoundsContain: "all" },
    legend: {
      show: rows > 0,
      ...{ left: 0, bottom: 0, padding: 2, icon: "roundRect", itemWidth: 12, itemHeight: 12, itemGap: 10 },
      textStyle: { color: themed("ink") },
    },
    tooltip: { confine: true, padding: 0, borderWidth: 0, backgroundColor: "transparent", ...tip },
    ...rest,
  };
  return { height: plotHeight + legendHeight, option };
}

function barsDrawing({ kind, categories, series, value }: Bars, width: number): Drawing {
  const isStack = kind === "stack";
  const rowHeight = isStack ? 32 : 12 + 16 * series.length;
  const ends = isStack
    ? categories.map((_, at) => series.reduce((sum, { values }) => sum + (values[at] ?? 0), 0))
    : series.flatMap(({ values }) => values);
  const most = greatest(ends);
  const describe = (marks: Mark<number | null>[]): HTMLElement =>
    tooltip(
      categories[marks[0].dataIndex],
      marks
        .filter((mark) => typeof mark.value === "number" && (mark.value !== 0 || !isStack))
        .map(({ seriesIndex: at, value: each }) => [series[at].name, withUnit(each, value.unit), colourOf(series, at)]),
    );
  const label = {
    show: true,
    fontSize: 11,
    ...(isStack ? { color: "#fff" } : { color: themed("ink"), position: "right" }),
    formatter: (mark: Mark<number | null>): string => {
      if (typeof mark.value !== "number") return "";
      const text = formatTick(mark.value, value.unit);
      return isStack && (0.6 * width * mark.value) / most < textWidth(text) + 4 ? "" : text;
    },
  };
  const tip = { trigger: "axis", axisPointer: { type: "shadow" }, formatter: describe };
  const drawing = frame(series, width, 50 + rowHeight * categories.length, 2, tip, {
    xAxis: numberAxis(value, false, 0.7 * width, most),
    yAxis: { ...categoryAxis(undefined, true, categories, width), inverse: true },
    series: series.map(({ name, values }) => ({
      ...{ type: "bar", name, data: values, label, barCategoryGap: 10, barGap: "10%" },
      ...(isStack ? { stack: "all" } : { itemStyle: { borderRadius: 2 } }),
    })),
  });
  // Room for the label of the longest bar.
  if (!isStack) Object.assign(drawing.option.grid as object, { right: 12 + textWidth(formatTick(most, value.unit)) });
  return drawing;
}

function marksOf({ kind }: Plot, { points, guide }: Plot["series"][number]): object {
  if (guide) return { type: "line", showSymbol: false, lineStyle: { type: "dashed", width: 1 } };
  if (kind === "scatter") return { type: "scatter", symbolSize: points.length > 500 ? 4 : 9 };
  if (kind === "histogram") return { type: "bar", barCategoryGap: "12%", barGap: 0, barMaxWidth: 64 };
  const showSymbol = kind === "line" && points.length <= MOST_MARKED_POINTS;
  const line = { type: "line", symbol: "circle", symbolSize: 7, showSymbol, step: kind !== "line" && "end" };
  return kind === "area"
    ? { ...line, stack: "all", areaStyle: { opacity: 0.9 }, lineStyle: { width: 0 } }
    : { ...line, lineStyle: { width: kind === "line" ? 2 : 1.5 } };
}

function plotDrawing(plot: Plot, width: number): Drawing {
  const { kind, x, y, series } = plot;
  const points = series.flatMap((each) => each.points);
  const hasCategories = kind === "histogram" || points.some(([at]) => typeof at === "string");
  const xs = [...new Set(points.map(([at]) => at))];
  if (xs.every((at) => typeof at === "number")) xs.sort((a, b) => a - b);
  const places = new Map(xs.map((at, place) => [at, place]));
  const sums = new Map<Point[0], number>();
  if (kind === "area") for (const [at, value] of points) sums.set(at, (sums.get(at) ?? 0) + (value ?? 0));
  const describe = (given: Mark<unknown> | Mark<unknown>[]): HTMLElement => {
    const marks = [given].flat().map(({ seriesIndex: at, dataIndex }) => ({ at, point: series[at].points[dataIndex] }));
    const [where, , label] = marks[0].point;
    return tooltip(
      [label, `${x.label}: ${withUnit(where, x.unit)}`].filter(Boolean).join(" · "),
      marks
        .filter(({ point }) => point[1] !== null)
        .map(({ at, point }) => [series[at].name, withUnit(point[1], y.unit), colourOf(series, at)]),
    );
  };
  const names = (): string[] => xs.map((at) => (typeof at === "number" ? formatTick(at, x.unit) : at));
  const last = Number(xs.at(-1));
  const xAxis = hasCategories
    ? categoryAxis(x, false, names(), width)
    : { ...numberAxis(x, false, width, last), scale: true, splitLine: { show: kind === "scatter" } };
  // A few points on a line are the settings that were tried, so the labels are theirs.
  const isFew = !hasCategories && kind === "line" && xs.length > 1 && xs.length <= MOST_LABELLED_POINTS;
  if (isFew) Object.assign(xAxis.axisLabel, { customValues: xs });
  if (isFew || (!hasCategories && (kind === "steps" || kind === "area")))
    Object.assign(xAxis, { min: xs[0], max: last });
  return frame(
    series,
    width,
    PLOT_HEIGHT,
    6,
    { trigger: kind === "scatter" ? "item" : "axis", formatter: describe },
    {
      xAxis,
      yAxis: numberAxis(y, true, PLOT_HEIGHT, greatest([...points.map(([, value]) => value), ...sums.values()])),
      series: series.map((each) => ({
        name: each.name,
        data: each.points.map(([at, value]) => [hasCategories ? places.get(at) : at, value]),
        ...marksOf(plot, each),
      })),
    },
  );
}

const LEAST_HEAT_SPAN: number = 0.05;

function heatDrawing({ x, y, value, columns, rows, cells }: Heat, width: number): Drawing {
  const data = cells.flatMap((row, down) =>
    row.flatMap((cell, across) => (cell === null ? [] : [[across, down, cell]])),
  );
  const min = data.reduce((least, [, , cell]) => Math.min(least, cell), Infinity);
  // Cells that hardly differ must not get colours from both ends of the scale.
  const max = data.reduce((most, [, , cell]) => Math.max(most, cell), min + LEAST_HEAT_SPAN * Math.abs(min));
  const describe = ({ value: [across, down, cell] }: Mark<number[]>): HTMLElement =>
    tooltip(withUnit(cell, value.unit), [
      [x.label, columns[across]],
      [y.label, rows[down]],
    ]);
  const formatter = ({ value: [, , cell] }: Mark<number[]>): string => formatTick(cell, value.unit);
  const height = 120 + Math.min(420, 30 * rows.length);
  const drawing = frame(
    [],
    width,
    height,
    6,
    { formatter: describe },
    {
      xAxis: categoryAxis(x, false, columns, width),
      yAxis: categoryAxis(y, true, rows, width),
      visualMap: {
        ...(data.length > 0 && {
          min,
          max,
          text: [formatTick(max, value.unit), `${axisTitle(value)}   ${formatTick(min, value.unit)}`],
        }),
        ...{ orient: "horizontal", left: 0, bottom: 0, padding: 2, itemWidth: 10, itemHeight: 100, hoverLink: false },
        inRange: { color: SHADES },
        textStyle: { color: themed("muted") },
      },
      series: {
        type: "heatmap",
        data,
        progressive: 0,
        label: { show: rows.length <= 16 && width / columns.length > 75, formatter },
        itemStyle: { borderColor: themed("card"), borderWidth: columns.length < 50 ? 1 : 0 },
      },
    },
  );
  Object.assign(drawing.option.grid as object, { bottom: 28 });
  return drawing;
}

export function drawingOf(chart: Bars | Plot | Heat, width: number): Drawing {
  if (chart.kind === "heat") return heatDrawing(chart, width);
  return "categories" in chart ? barsDrawing(chart, width) : plotDrawing(chart, width);
}
