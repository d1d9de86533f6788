import type { Cell, Section } from "../../results/section.js";
import { compareRuns } from "../compare.js";
import type { Content, StatisticList, View } from "../content.js";
import { drawBlock, drawFigures } from "./blocks.js";
import { html, picker } from "./dom.js";

/** More views than this are picked from a list. */
const MOST_TABS = 6;

function statisticsSection({ layouts, elements }: StatisticList): Section {
  const rows: Cell[][] = [];
  for (const [path, layout, values] of elements)
    for (const [at, [name, unit, meaning]] of layouts[layout].entries())
      rows.push([path, name, values[at], unit, meaning]);
  const columns = ["Component", "Statistic", "Value", "Unit", "Meaning"].map((label) =>
    label === "Value" ? { label, style: "exact" as const } : { label },
  );
  const note = "A search finds the rows that hold all of its words.";
  return { title: "Statistics", blocks: [{ kind: "table", title: "Every statistic", note, columns, rows }] };
}

function drawSection({ title, summary, blocks }: Section, index: number): HTMLElement {
  return html(
    "section",
    { id: `section-${index}` },
    html("h2", {}, title),
    summary && html("p", { class: "summary" }, summary),
    html("div", { class: "blocks" }, ...blocks.map(drawBlock)),
  );
}

function drawOverview({ about, warning, finding, evidence, headline }: View, control?: HTMLElement): HTMLElement {
  return html(
    "section",
    { id: "overview" },
    html("div", { class: "about" }, html("p", {}, about), control),
    warning && html("p", { class: "warning" }, warning),
    html("p", { class: "finding" }, finding),
    ...evidence.map((text) => html("p", { class: "evidence" }, text)),
    headline.length > 0 && drawFigures(headline),
  );
}

class Page {
  private readonly main: HTMLElement = html("main");
  private readonly contents: HTMLElement = html("nav", { "aria-label": "Sections" });
  private readonly tabs: HTMLElement[];
  /** A comparison, if there is one, comes before the content's own views. */
  private readonly firstOwnView: number;
  private baseline: number;
  private shown: number = 0;

  constructor(private readonly content: Content) {
    this.baseline = content.baseline;
    this.firstOwnView = Number(content.digests.length > 1);
    const names = [...(this.firstOwnView > 0 ? ["Comparison"] : []), ...content.views.map(({ name }) => name)];
    this.tabs = names.map((name, index) => {
      const tab = html("button", { type: "button", role: "tab" }, name);
      tab.addEventListener("click", () => this.show(index));
      return tab;
    });
    const switcher =
      names.length > MOST_TABS
        ? picker("Show", names, 0, (index) => this.show(index))
        : names.length > 1 && html("div", { role: "tablist" }, ...this.tabs);
    document.body.prepend(
      html("header", {}, html("h1", {}, html("span", {}, "Tickmesh"), content.title), switcher),
      html("div", { class: "layout" }, this.contents, this.main),
      html("footer", {}, `Written by Tickmesh ${content.version}`),
    );
    addEventListener("scroll", () => this.markPlace(), { passive: true });
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.show(this.shown));
    this.show(0);
  }

  private show(index: number): void {
    const { views, digests } = this.content;
    const isComparison = index < this.firstOwnView;
    const view = isComparison ? compareRuns(digests, this.baseline) : views[index - this.firstOwnView];
    const sections = [...view.sections, ...(view.statistics ? [statisticsSection(view.statistics)] : [])];
    const changeBaseline = (baseline: number): void => {
      this.baseline = baseline;
      this.show(index);
    };
    const runs = digests.map(({ name }) => name);
    const control = isComparison ? picker("Baseline", runs, this.baseline, changeBaseline) : undefined;
    if (index !== this.shown) scrollTo(0, 0);
    this.shown = index;
    for (const [at, tab] of this.tabs.entries()) tab.ariaSelected = String(at === index);
    this.main.replaceChildren(drawOverview(view, control), ...sections.map(drawSection));
    this.contents.replaceChildren(
      html("a", { href: "#overview", "aria-current": "true" }, "Overview"),
      ...sections.map(({ title }, at) => html("a", { href: `#section-${at}` }, title)),
    );
  }

  private markPlace(): void {
    const place = [...this.main.children].findLastIndex((each) => each.getBoundingClientRect().top < innerHeight / 4);
    for (const [at, link] of [...this.contents.children].entries())
      link.ariaCurrent = String(at === Math.max(0, place));
  }
}

new Page(JSON.parse(document.getElementById("content")?.textContent ?? ""));
