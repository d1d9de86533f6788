import type { EChartsType } from "echarts/core";
import type { Bars, Heat, Plot } from "../../results/section.js";
import { drawingOf } from "./chart-options.js";
import { captioned, html, saveSvgButton } from "./dom.js";

/** The chart is drawn once it has a width, and again when that changes. */
export function drawChart(chart: Bars | Plot | Heat): HTMLElement {
  const canvas = html("div", { class: "canvas", role: "img", "aria-label": chart.title });
  let instance: EChartsType | undefined;
  const draw = (): void => {
    const width = canvas.clientWidth;
    if (width === 0 || width === instance?.getWidth()) return;
    const { option, height } = drawingOf(chart, width);
    canvas.style.height = `${height}px`;
    instance ??= libraries.init(canvas, undefined, { renderer: "svg", width, height });
    instance.resize({ width, height });
    instance.setOption(option);
  };
  const observer = new ResizeObserver(() => {
    // Each chart is a task of its own, so the page answers between them.
    if (canvas.isConnected) return void setTimeout(draw);
    instance?.dispose();
    observer.disconnect();
  });
  observer.observe(canvas);
  const save = saveSvgButton(chart.title, () => {
    draw();
    return canvas.querySelector("svg") as Element;
  });
  return captioned("chart", chart, [save], canvas);
}
