import { readFileSync } from "node:fs";
import { join } from "node:path";
import t from "tap";
import { LIMITS } from "../../sdl/limits.js";
import { ROOT } from "../support/files.js";
import { CAPS } from "./harness.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");

/** Most limits are private to the file that enforces them, so they are read from its text. */
function constants(file, ...names) {
  return names.map((name) => {
    const [, expression] = new RegExp(`const ${name}(?:: number)? = ([^;]+);`).exec(read(`${file}.ts`));
    return new Function("MIB", `return ${expression}`)(2 ** 20);
  });
}

const PTX = "tools/tracer/ptx";
const TEXT_BYTES = constants("sdl/text-file", "DEFAULT_MAX_BYTES");

/** The figures of each row, in the page's order. */
const ROWS = [
  ...[
    ["fileBytes"],
    ["nesting"],
    ["attributes"],
    ["jsonValues"],
    ["heldElements"],
    ["includedFiles", "includeDepth"],
    ["repetitions"],
    ["expressionCharacters"],
    ["expansionDepth"],
    ["valueCharacters"],
    ["valueCharacters", "valueVariables"],
    ["expandedCharacters"],
    ["steps"],
    ["components"],
    ["links"],
    ["statistics"],
  ].map((names) => names.map((name) => LIMITS[name])),
  constants("src/run/elaborate/templates", "DEEPEST_TEMPLATE"),
  constants("src/run/elaborate/elements", "DEEPEST_SLOT"),
  constants("src/run/elaborate/port-names", "MOST_PORTS_IN_ARRAY"),
  constants("sdl/units", "LONGEST_QUANTITY", "LARGEST_EXPONENT"),
  constants("components/systems/macsim/knob-text", "MOST_FILE_BYTES"),
  constants("components/systems/nvidia/gpgpusim/options", "MOST_FILE_BYTES"),
  constants("components/dram/dramsim3/ini-file", "MOST_BYTES"),

  constants("components/cache/core/declaration", "MOST_LINES"),
  constants("components/noc/routing/grid", "MOST_ROUTERS"),
  constants("components/noc/router-params", "MOST_PORTS"),
  constants("components/dram/check-spec", "MOST_BANKS"),
  constants("components/systems/macsim/machine", "MOST_CORES"),
  constants("components/systems/nvidia/gpgpusim/import", "MOST_SMS"),
  constants("components/power/dvfs/states", "MOST_STATES"),

  constants("sdl/units", "END_OF_TIME"),
  constants("src/run/settings", "MOST_THREADS"),
  constants("links/address", "ADDRESS_SPACES"),
  constants("src/kernel/scheduler", "MOST_INSTANT_EVENTS"),
  constants("src/run/coordinator", "MOST_UNTIMED_ROUNDS"),
  constants("src/run/checkpoint/checkpoint-file", "MOST_FILE_BYTES", "MOST_CONTENT_BYTES"),
  constants("components/bridge/wire", "MOST_FRAME_BYTES", "DEEPEST_NESTING"),

  constants("components/trace/bytes/listing", "MOST_LISTING_BYTES"),
  constants("components/trace/bytes/window", "LARGE_WINDOW_BYTES"),
  constants("components/trace/accel-sim/header", "MOST_BLOCK_THREADS"),
  constants("components/trace/records", "MOST_LANE_BYTES"),
  constants("components/trace/compact/shapes", "MOST_CPU_ACCESS_BYTES"),
  constants("components/trace/compact/input", "MOST_TABLE_BYTES", "MOST_PIECE_BYTES"),
  constants("components/dram/dramsim3/text-lines", "MOST_LINE_LENGTH"),
  [...TEXT_BYTES, ...constants("tools/estimate/threads/parse", "MOST_GROUP_THREADS", "MOST_LOOPS")],

  [...TEXT_BYTES, ...constants(`${PTX}/scanner`, "MOST_TOKENS")],
  constants(`${PTX}/scanner`, "MOST_NESTING"),
  constants(`${PTX}/launch/parse`, "MOST_OPERATORS"),
  constants(`${PTX}/launch/host`, "MOST_ROUNDS"),
  [...constants(`${PTX}/machine/memory`, "MOST_BYTES"), ...constants(`${PTX}/machine/heap`, "HEAP_BYTES")],
  [
    ...constants(`${PTX}/machine/launch`, "MOST_BLOCKS", "MOST_THREADS"),
    ...constants(`${PTX}/launch/arguments`, "MOST_PARAMETER_BYTES"),
  ],
  constants(`${PTX}/machine/launch`, "MOST_SHARED_BYTES"),
  [
    ...constants("components/trace/local-memory", "THREAD_LOCAL_BYTES"),
    ...constants(`${PTX}/machine/follow`, "MOST_CALL_DEPTH"),
  ],
  constants(`${PTX}/record`, "USUAL_BLOCK_INSTRUCTIONS"),

  constants("tools/sweep/values", "MOST_POINTS"),
  constants("tools/report/gather", "MOST_FOLDERS"),
  [...constants("tools/results/json-file", "MOST_FILE_BYTES"), LIMITS.nesting],
  constants("tools/power/measurements", "MOST_BYTES", "MOST_LINES"),
  constants("tools/estimate/fitted-file", "MOST_BYTES"),
  constants("tools/power/calibrate", "MOST_KERNELS"),
  constants("tools/estimate/static/power/examples", "MOST_ROWS"),
  constants("tools/estimate/profile/pass", "MOST_ACCESSES", "MOST_ITEMS"),
  constants("tools/estimate/static/code/code", "MOST_STATEMENTS", "MOST_DEPTH"),
  constants("tools/estimate/static/predict", "MOST_DISTINCT_LAUNCHES"),
  constants("tools/estimate/frequency/model", "MOST_POINTS"),
];

const UNITS = { KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30 };
/** A limit in GiB may fall a few bytes short of it, to fit 32 bits. */
const rounded = (figure) => (figure > 2 ** 30 ? Math.round(figure / 256) * 256 : figure);

t.test("the manual's limits are those of the code", async (t) => {
  const page = read("docs/limits.md");
  const rows = [...page.matchAll(/^\| (?!What )(.*) \| (.*) \|$/gm)];
  t.equal(rows.length, ROWS.length, "each row is checked");
  for (const [at, [, what, cell]] of rows.entries()) {
    const figures = [...cell.matchAll(/(\d[\d,]*)(?: ([KMG]iB))?/g)].map(
      ([, digits, unit]) => Number(digits.replaceAll(",", "")) * (UNITS[unit] ?? 1),
    );
    t.same(figures, ROWS[at].map(rounded), what);
  }
  t.match(page, `${CAPS.seconds} s of processor time and ${CAPS.mebibytes.toLocaleString("en-US")} MiB`);
});
