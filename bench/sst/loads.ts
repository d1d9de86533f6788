// The configurations of SST's kernel benchmarks and reference facts, which run in both simulators as JSON.
import { GraphBuilder, type ParamInput } from "../../sdl/builder.js";

const LIBRARY = "coreTestElement";

function forEachTorusNode(
  width: number,
  height: number,
  visit: (node: number, east: number, north: number) => void,
): void {
  for (let node = 0; node < width * height; node++) {
    const [x, y] = [node % width, Math.floor(node / width)];
    visit(node, y * width + ((x + 1) % width), ((y + 1) % height) * width + x);
  }
}

export function meshLoad(side: number, stopAt: string, verbose: boolean = false): GraphBuilder {
  const builder = new GraphBuilder().option("stop-at", stopAt);
  const ports = Array.from({ length: side * side }, (_, id) => {
    const node = builder.add(`n${id}`, `${LIBRARY}.message_mesh.enclosing_component`, {
      id,
      mod: 1,
      verbose: Number(verbose),
    });
    const directions = [0, 1, 2, 3].map(() => node.fill("ports", `${LIBRARY}.message_mesh.message_port`).port("port0"));
    node.fill("route", `${LIBRARY}.message_mesh.route_message`);
    return directions;
  });
  forEachTorusNode(side, side, (node, east, north) => {
    builder.link(ports[node][0], ports[east][1], "1ns", { name: `x${node}` });
    builder.link(ports[node][2], ports[north][3], "1ns", { name: `y${node}` });
  });
  return builder;
}

export interface Pair {
  clocks: [string, string];
  latencies: [string, string];
  sendcount: number;
  outputinfo?: number;
}

export function pairsLoad(count: number, { clocks, latencies, sendcount, outputinfo = 0 }: Pair): GraphBuilder {
  const builder = new GraphBuilder();
  for (let pair = 0; pair < count; pair++) {
    const [a, b] = clocks.map((clock, side) =>
      builder.add(`${"ab"[side]}${pair}`, `${LIBRARY}.coreTestMessageGeneratorComponent`, {
        clock,
        sendcount,
        outputinfo,
      }),
    );
    builder.link(a.port("remoteComponent"), b.port("remoteComponent"), latencies, { name: `l${pair}` });
  }
  return builder;
}

export function clocksLoad(
  side: number,
  stopAt: string,
  commFreq: number,
  more: Record<string, ParamInput> = {},
): GraphBuilder {
  const builder = new GraphBuilder().option("stop-at", stopAt);
  const params = { workPerCycle: 0, commFreq, commSize: 0, clockFrequency: "1GHz", ...more };
  const nodes = Array.from({ length: side * side }, (_, id) =>
    builder.add(`n${id}`, `${LIBRARY}.coreTestComponent`, params),
  );
  forEachTorusNode(side, side, (node, east, north) => {
    builder.link(nodes[node].port("Elink"), nodes[east].port("Wlink"), "10ns", { name: `x${node}` });
    builder.link(nodes[node].port("Nlink"), nodes[north].port("Slink"), "10ns", { name: `y${node}` });
  });
  return builder;
}

export function linksLoad(more: Record<string, ParamInput> = {}): GraphBuilder {
  const builder = new GraphBuilder();
  const [a, b] = ["a", "b"].map((name, id) => builder.add(name, `${LIBRARY}.coreTestLinks`, { id, ...more }));
  builder.link(a.port("Elink"), b.port("Wlink"), ["3ns", "7ns"], { name: "l1" });
  return builder.link(a.port("Wlink"), b.port("Elink"), ["3ns", "7ns"], { name: "l2" });
}
