// What a run costs before it does anything, beside Node's own start.
import { type CommandLine, type Harness, shown } from "../harness.js";
import { linksLoad } from "../sst/loads.js";

/** These take a tenth of a second each, and vary the more for it. */
const RUNS_PER_REPEAT: number = 10;

const LINKS_XML: string = `<sdl version="2.0"/>
<sst>
  <component name="a" type="coreTestElement.coreTestLinks">
    <link name="l1" port="Elink" latency="3ns"/> <link name="l2" port="Wlink" latency="3ns"/>
  </component>
  <component name="b" type="coreTestElement.coreTestLinks">
    <link name="l1" port="Wlink" latency="7ns"/> <link name="l2" port="Elink" latency="7ns"/>
  </component>
</sst>`;

export default function start(bench: Harness): void {
  const commands = new Map<string, CommandLine>([
    ["node -e 0", [process.execPath, "-e", "0"]],
    ["two components, from JSON", bench.tickmesh("run", bench.write("links.json", linksLoad()))],
    ["two components, from XML", bench.tickmesh("run", bench.write("links.xml", LINKS_XML))],
  ]);
  const runs = Array.from({ length: RUNS_PER_REPEAT }, () => bench.time(...commands.values()));
  const seconds = [...commands].map((_, index) => Math.min(...runs.map((run) => run[index]?.seconds ?? Number.NaN)));
  const rows = [...commands.keys()].map((name, at) => [name, shown(seconds[at], 3), shown(seconds[at] / seconds[0])]);
  bench.table([["a trivial run", "s", "times Node's own start"], ...rows]);
}
