import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import t from "tap";
import { component, port, protocol, stat } from "../../../src/index.js";
import { writeWhole } from "../../../src/run/results/write-whole.js";
import { gather } from "../../../tools/report/gather.js";
import { htmlOf } from "../../../tools/report/html.js";
import { writeSection } from "../../../tools/results/section-file.js";
import { needsChromium, startChromium } from "../../support/browser.js";
import { scratch } from "../../support/files.js";
import { GraphBuilder } from "../../support/simulate.js";
import { FORMULA, kernelRun, runOnce, SCRIPT } from "./runs.js";

const MARKUP = '<img src="x" onerror="alert(1)"> {a} &amp;';

/** Every kind of block, with markup in every text. */
function hostileSection() {
  const [axis, title] = [{ label: MARKUP, unit: MARKUP }, MARKUP];
  const plot = (kind) => ({
    kind,
    title,
    x: axis,
    y: axis,
    series: [
      {
        name: MARKUP,
        points: [
          [1, 2, MARKUP],
          [2, null],
          [3, 1],
        ],
      },
      { name: "", points: [] },
    ],
  });
  const bars = (kind) => ({ kind, title, categories: [MARKUP], value: axis, series: [{ name: MARKUP, values: [3] }] });
  const blocks = [
    ...["bars", "stack"].map(bars),
    ...["line", "steps", "area", "scatter", "histogram"].map(plot),
    {
      kind: "heat",
      title,
      x: axis,
      y: axis,
      value: axis,
      columns: [MARKUP],
      rows: [MARKUP, "b"],
      cells: [[1], [null]],
    },
    { kind: "text", text: MARKUP },
    {
      kind: "table",
      title: "Signs",
      columns: [{ label: "@a" }, { label: "b" }],
      rows: [
        ["-1+1", -2],
        ['a,"b"', null],
      ],
    },
  ];
  const options = [
    { name: "one", block: { kind: "text", text: "First" } },
    { name: MARKUP, block: { kind: "text", text: "Second" } },
  ];
  return {
    title,
    summary: MARKUP,
    headline: [{ ...axis, value: MARKUP }],
    blocks: [...blocks, { kind: "choice", label: "Which", options }],
  };
}

function tenThousand() {
  const wire = port(protocol("test.wire"), "", { optional: true });
  class Cell extends component({
    type: "test.Cell",
    doc: "",
    ports: { left: wire, right: wire },
    stats: { hops: stat.counter("events", "") },
  }) {}
  const builder = new GraphBuilder();
  const cells = Array.from({ length: 10_000 }, (_, index) => builder.add(`cell${index}`, Cell));
  for (let index = 1; index < cells.length; index++)
    builder.link(cells[index - 1].port("right"), cells[index].port("left"), "1ns");
  return runOnce("large", builder, { types: [Cell] });
}

t.test("in a browser", needsChromium, async (t) => {
  const browser = await startChromium();
  t.teardown(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  const mishaps = [];
  page.setDefaultTimeout(120_000);
  page.on("console", (message) => mishaps.push(message.text()));
  page.on("pageerror", (error) => mishaps.push(error.stack));
  page.on("dialog", (dialog) => mishaps.push("a script ran") && dialog.dismiss());
  page.on("request", (request) => request.url().endsWith("/page.html") || mishaps.push(request.url()));
  const step = (title, body) =>
    t.test(title, async (t) => {
      await body(t);
      t.same(mishaps.splice(0), [], "no error, no script of a user's, and no request");
    });

  const drawn = () =>
    page.waitForFunction(() =>
      [...document.querySelectorAll(".canvas")].every(
        (each) => each.querySelector("svg")?.clientWidth === each.clientWidth,
      ),
    );
  const open = async (...folders) => {
    const file = join(scratch(t), "page.html");
    writeWhole(file, htmlOf(gather(folders, folders[0])));
    await page.goto(pathToFileURL(file).href);
    await drawn();
  };
  const figure = (title) => page.locator(`figure:has(h3:text-is("${title}"))`);
  const column = (table, at) => table.locator(`td:nth-child(${at})`).allTextContents();
  const saved = async (button) => {
    const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
    return readFileSync(await download.path(), "utf8");
  };
  const textsOfSvg = (text) =>
    page.evaluate((text) => {
      const { documentElement: root } = new DOMParser().parseFromString(text, "image/svg+xml");
      return (
        root instanceof SVGSVGElement &&
        !root.querySelector("script, parsererror") &&
        [...root.querySelectorAll("text")].map((each) => each.textContent)
      );
    }, text);
  const intruders = () => page.locator("main script, main img").count();

  await step("runs compare against a baseline that can be changed, and each has its own tab", async (t) => {
    await open(await kernelRun("transpose-naive"), await kernelRun("transpose-tiled"));
    t.match(await page.textContent(".finding"), /^transpose-tiled is/);
    await page.selectOption("select[aria-label=Baseline]", "transpose-tiled");
    t.match(await page.textContent(".finding"), /^transpose-naive takes/);
    await page.click("[role=tab]:text-is('transpose-naive')");
    await drawn();
    t.match(await page.textContent(".finding"), /uncoalesced/);
  });

  await step("statistics can be searched, sorted, paged and saved, and names stay text", async (t) => {
    const table = figure("Every statistic");
    await table.locator("[title='Next page']").click();
    t.match(await table.locator("[role=status]").textContent(), /^13–24 of/);
    await table.locator("input").fill("HITRATE script");
    t.same([await column(table, 1), await column(table, 4)], [[SCRIPT], ["fraction"]]);
    await table.locator("input").fill(`${FORMULA} commands`);
    await table.locator("th button:text-is('Value')").click();
    const values = (await column(table, 3)).map((text) => Number(text.replaceAll(",", "")));
    t.ok(values[0] > values.at(-1) && values.every((value, at) => at === 0 || value <= values[at - 1]));
    const lines = (await saved(table.locator("[title='Save as CSV']"))).trim().split("\n");
    t.same([lines[0], lines.length - 1], ["Component,Statistic,Value,Unit,Meaning", values.length]);
    t.ok(lines.slice(1).every((line) => line.startsWith("'=1+1,")));
    t.equal(await intruders(), 0);
  });

  await step("the topology changes its colouring, zooms, names what is pointed at, and saves", async (t) => {
    const topology = figure("Topology");
    await topology.locator("select").selectOption("Partition");
    const texts = await textsOfSvg(await saved(topology.locator("[title='Save as SVG']")));
    t.ok(texts.includes("Partition 0") && texts.includes(FORMULA) && texts.some((text) => text.includes("<script>")));
    const box = await topology.locator("text:text-is('gpu.dispatcher')").boundingBox();
    await page.mouse.move(box.x + box.width / 2, box.y + 3.2 * box.height);
    t.match(await topology.locator(".tip").textContent(), /^gpu.dispatcher/);
    const width = async () => (await topology.locator("svg").boundingBox()).width;
    const before = await width();
    await topology.locator("[title='Zoom in']").click();
    t.ok(Math.abs((await width()) - 2 * before) < 1);
  });

  await step("a chart saves as SVG, and a narrow window needs no sideways scrolling", async (t) => {
    t.ok((await textsOfSvg(await saved(figure("Bandwidth").locator("[title='Save as SVG']")))).includes(FORMULA));
    await page.setViewportSize({ width: 360, height: 800 });
    await drawn();
    t.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    await page.setViewportSize({ width: 1280, height: 900 });
  });

  await step("every kind of block shows an analysis's markup as text, tooltips too", async (t) => {
    const folder = scratch(t);
    writeSection(folder, "hostile", hostileSection());
    await open(folder);
    t.equal(await page.textContent(".finding"), MARKUP);
    await page
      .locator(".canvas")
      .first()
      .hover({ position: { x: 300, y: 15 } });
    t.equal(await page.locator(".tip strong").first().textContent(), MARKUP);
    await page.selectOption("select[aria-label=Which]", { index: 1 });
    t.equal(await page.textContent(".choice .text"), "Second");
    t.equal(await saved(figure("Signs").locator("[title='Save as CSV']")), `\ufeff'@a,b\n'-1+1,-2\n"a,""b""",\n`);
    t.equal(await intruders(), 0);
  });

  await step("ten thousand components make no more elements than a few do", async (t) => {
    await open(await tenThousand());
    t.ok((await page.locator("body *").count()) < 1000);
    await figure("Every statistic").locator("input").fill("cell9999");
    t.same(await column(figure("Every statistic"), 1), ["cell9999"]);
  });
});
