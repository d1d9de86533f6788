import { GraphBuilder } from "../../support/simulate.js";

/** Builds memory hierarchies whose testers report to one checker. */
export class Hierarchy {
  builder = new GraphBuilder();
  latency = () => "1ns";
  private checker = null;
  private wired = new Map();

  constructor(private checks = {}) {}

  add(name, type, params = {}) {
    return this.builder.add(name, type, params);
  }

  memory(name = "memory", params = {}) {
    return this.add(name, "dram.FixedLatency", { latency: "10ns", ...params });
  }

  tester(name, params = {}) {
    const tester = this.add(name, "cache.Tester", params);
    this.checker ??= this.add("checker", "cache.Checker", this.checks);
    this.builder.link(tester.port("checker"), this.next(this.checker, "tester"), "20ns");
    return Object.assign(tester, { hasOnePort: true });
  }

  /** The next free member of a port array. */
  next(component, port) {
    const key = `${component.path}.${port}`;
    this.wired.set(key, (this.wired.get(key) ?? -1) + 1);
    return component.port(port, this.wired.get(key));
  }

  down(component) {
    return component.hasOnePort ? component.port("memory") : this.next(component, "lower");
  }

  /** Links each layer, a component or a list of them, to the next. A tester has one port, so it needs one parent. */
  stack(...layers) {
    for (let at = 1; at < layers.length; at++) {
      for (const above of [layers[at - 1]].flat()) {
        for (const below of [layers[at]].flat()) {
          this.builder.link(this.down(above), this.next(below, "upper"), this.latency());
        }
      }
    }
    return this;
  }
}

export function times(count, make) {
  return Array.from({ length: count }, (_, index) => make(index));
}

export function prefixed(prefix, params) {
  return Object.fromEntries(Object.entries(params).map(([key, value]) => [`${prefix}.${key}`, value]));
}
