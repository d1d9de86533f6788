// GPUs that the SM's benchmark and its validation share.
import { GraphBuilder, type ParamInput } from "../../sdl/builder.js";

export type Params = Readonly<Record<string, ParamInput>>;

/** A `gpu.Gpu` whose SMs all reach one memory of fixed latency. */
export function gpuOnMemory(sms: number, params: Params): GraphBuilder {
  const builder = new GraphBuilder();
  const gpu = builder.add("gpu", "gpu.Gpu", { sms, ...params });
  const memory = builder.add("memory", "dram.FixedLatency", { latency: "150ns" });
  for (let sm = 0; sm < sms; sm++) builder.link(gpu.port("memory", sm), memory.port("upper", sm), "10ns");
  return builder;
}
