import { formatCell, showsUnit } from "../../results/format.js";
import type { Block, Choice, Figure } from "../../results/section.js";
import { drawChart } from "./chart.js";
import { html, picker } from "./dom.js";
import { drawNetwork } from "./network.js";
import { drawTable } from "./table.js";

export function drawFigures(figures: Figure[]): HTMLElement {
  const tiles = figures.map(({ label, value, unit = "" }) => {
    const suffix = unit !== "" && !showsUnit(unit) && html("small", {}, ` ${unit}`);
    const shown = html("dd", { class: typeof value === "string" ? "text" : "" }, formatCell(value, unit), suffix);
    return html("div", {}, html("dt", {}, label), shown);
  });
  return html("dl", { class: "figures" }, ...tiles);
}

function drawChoice({ label, options }: Choice): HTMLElement {
  const holder = html("div", { class: "choice" });
  const show = (index: number): void => {
    const block = drawBlock(options[index].block);
    holder.replaceChildren(block);
    if (options.length > 1) (block.querySelector(".controls") ?? holder).prepend(control);
  };
  const names = options.map(({ name }) => name);
  const control = picker(label, names, 0, (index) => {
    show(index);
    control.querySelector("select")?.focus({ preventScroll: true });
  });
  if (options.length > 0) show(0);
  return holder;
}

export function drawBlock(block: Block): HTMLElement {
  switch (block.kind) {
    case "text":
      return html("p", { class: "text" }, block.text);
    case "figures":
      return drawFigures(block.figures);
    case "table":
      return drawTable(block);
    case "network":
      return drawNetwork(block);
    case "choice":
      return drawChoice(block);
    default:
      return drawChart(block);
  }
}
