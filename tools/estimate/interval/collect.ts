import type { Machine } from "../machine/machine.js";
import { kernelOn } from "../pipeline/kernel.js";
import { derive } from "../profile/launch-profile.js";
import type { Profile } from "../profile/profile.js";
import { Collector } from "./collector.js";
import type { KernelOutcomes, Outcomes } from "./outcome.js";

/** The SM's parameters that decide which requests are made, and by whom. */
const SHAPING_PARAMS = [
  ...([
    "maxWarps",
    "maxBlocks",
    "registers",
    "registerUnit",
    "sharedSize",
    "sharedUnitBytes",
    "sharedCarveouts",
  ] as const),
  ...(["coalescedLanes", "parameterSpace", "flushCaches", "dmaEntries", "storeBufferEntries"] as const),
];
const UNUSED_FIELDS: ReadonlySet<string> = new Set([
  "mshrs",
  "mergeLimit",
  "hitCycles",
  "loadCycles",
  "names",
  "launchLatency",
]);

/** Machines that differ only in their pipelines, schedulers or MSHRs share one pass. */
export function* collectOutcomes(profile: Profile, machine: Machine): Generator<KernelOutcomes> {
  if (profile.launchCount === 0) return;
  const { sms, sm, dispatcher, l1d, l1c, l1t, levels, network, memory } = machine;
  const facts = [sms, SHAPING_PARAMS.map((name) => sm[name]), dispatcher, l1d, l1c, l1t, levels, network, memory];
  const key = JSON.stringify(facts, (name, value) => (UNUSED_FIELDS.has(name) ? undefined : value));
  const known = derive(profile.launch(0), `outcomes ${key}`, (): Outcomes[] => []);
  const collector = known.length < profile.launchCount ? new Collector(machine, profile) : null;
  for (const launch of profile.launches()) {
    const kernel = kernelOn(machine, launch);
    if (collector !== null) known[launch.index] = collector.collect(kernel);
    yield { outcomes: known[launch.index], kernel };
  }
}
