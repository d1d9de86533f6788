// A component of one's own that is driven by a trace, in any of the formats.
// tickmesh run examples/trace-reader.ts --set counter.trace=suite:mergesort
import { type Clock, type Context, component, GraphBuilder, param, stat } from "tickmesh";
import { CpuTrace, type ThreadReader, TRACE_CLASSES } from "tickmesh/trace";

export class LoadCounter extends component({
  type: "own.LoadCounter",
  doc: "Runs one instruction of a CPU trace in each cycle, and counts the loads.",
  params: { trace: param.path(null, "The trace or workload") },
  stats: {
    instructions: stat.counter("instructions", "Instructions read", { headline: true }),
    loads: stat.counter("loads", "Their loads", { headline: true }),
  },
  classes: TRACE_CLASSES,
}) {
  private readonly clock: Clock = this.addClock("1GHz", this.tick);
  private readonly thread: ThreadReader = new CpuTrace(this.params.trace).openThread(0);

  constructor(context: Context) {
    super(context);
    this.holdRun();
  }

  private tick(): void {
    if (this.thread.next()) {
      this.stats.instructions.add();
      this.stats.loads.add(this.thread.loadCount);
    } else {
      this.clock.stop();
      this.releaseRun();
    }
  }
}

const builder: GraphBuilder = new GraphBuilder();
builder.add("counter", LoadCounter, { trace: "synthetic:stream,size=64" });

export default builder;
