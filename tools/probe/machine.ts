// The machine on which the microbenchmark runs.
import { WARP_LANES } from "../../components/trace/records.js";
import { MOST_THREADS } from "../../components/trace/synthetic/outstanding.js";
import { GraphBuilder } from "../../sdl/builder.js";
import type { ComponentSpec, Graph } from "../../sdl/graph.js";
import { Diagnostics, InputError } from "../../sdl/problems.js";
import { type Config, type LoadOptions, load } from "../load.js";

/** Longer than any block takes to send all its requests, so that sending hides no knee. */
const AMPLE_MEMORY_CYCLES = 20_000;
/** The clock of the paper's kernel starts once its code is there, and its data is not in any cache. */
const COLD_DATA_WARM_CODE: readonly string[] = ["*.l1i.perfect=true", "*.preloadBytes=0"];

/** Plain data, for any worker. */
export interface ProbedMachine {
  readonly graph: Graph;
  readonly load: Pick<LoadOptions, "libraries" | "allowPrograms">;
  /** The name of the SM, and the largest block that it holds. */
  readonly sm: string;
  readonly maxThreads: number;
}

/** The SM alone, on a memory of one latency and no other limit: the paper takes the L1 to saturate first. */
function isolate(sm: ComponentSpec, cyclePicoseconds: number): Graph {
  const builder = new GraphBuilder();
  const dispatcher = builder.add(`${sm.name}.dispatcher`, "gpu.Dispatcher");
  const latency = `${AMPLE_MEMORY_CYCLES * cyclePicoseconds}ps`;
  const memory = builder.add(`${sm.name}.memory`, "dram.FixedLatency", { latency, queueEntries: 65536 });
  const standIn = builder.add(sm.name, sm.type);
  builder.link(dispatcher.port("sm", 0), standIn.port("dispatch"), `${cyclePicoseconds}ps`);
  builder.link(standIn.port("memory"), memory.port("upper", 0), `${cyclePicoseconds}ps`);
  return { ...builder.graph, components: builder.graph.components.map((spec) => (spec.name === sm.name ? sm : spec)) };
}

export async function probedMachine(config: Config, given: LoadOptions, ownMemory: boolean): Promise<ProbedMachine> {
  const diagnostics = new Diagnostics();
  const plain = await load(config, given, diagnostics);
  diagnostics.throwIfErrors();
  const first = plain.model.components.find(({ type }) => type === "gpu.SM");
  if (first === undefined)
    throw new InputError({ cause: "the machine has no SM to probe", remedy: "Give a GPU, such as m2070 or k20." });
  const { libraries, allowPrograms } = given;
  const { model } = await load(plain.model, { libraries, allowPrograms, set: COLD_DATA_WARM_CODE }, diagnostics);
  diagnostics.throwIfErrors();
  const [spec] = model.graph.components.filter(({ name }) => name === first.path);
  const { components, links } = ownMemory
    ? model.graph
    : isolate(spec, model.timebase.picoseconds(Number(first.params.clock)));
  // A stop time or a warm-up was meant for the configuration's own workload.
  const options = new Map([...model.graph.options].filter(([name]) => name === "seed"));
  return {
    graph: { components, links, options: options.set("timebase", model.timebase.text) },
    load: { libraries, allowPrograms },
    sm: first.path,
    maxThreads: Math.min(MOST_THREADS, Number(first.params.maxWarps) * WARP_LANES),
  };
}
