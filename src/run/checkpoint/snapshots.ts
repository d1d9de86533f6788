import { type FlatGraph, flatten, rebuild, UnsavableError } from "../../../links/object-graph.js";
import type { SavedClass } from "../../../links/protocol.js";
import { InputError } from "../../../sdl/problems.js";
import type { SavedClock } from "../../kernel/clock.js";
import type { Element } from "../../kernel/element.js";
import { elementsOf } from "../../kernel/element-spec.js";
import type { LinkPort } from "../../kernel/port.js";
import type { Random } from "../../kernel/random.js";
import type { SavedCollector } from "../../kernel/statistics/sst-collector.js";
import type { SavedStatSet } from "../../kernel/statistics/stat-set.js";
import type { Host } from "../partition/host.js";
import { Census } from "./census.js";
import { ComponentScope } from "./component-scope.js";

interface SavedElement {
  /** Refilled in place when the graph is rebuilt. */
  instance: object | undefined;
  random: Random | undefined;
  holding: boolean;
  addsToTables: boolean;
  statistics: SavedStatSet;
  collectors: Record<string, SavedCollector[]>;
  clocks: SavedClock[];
  /** By port name: what waits to be polled. */
  arrivals: Record<string, unknown[]>;
  /** By inlet name: the events in flight to it, in order of sending within each time. */
  inFlight: Record<string, [time: number, event: unknown][]>;
}

function wiredPorts({ ports }: Element): LinkPort[] {
  return Object.values(ports)
    .flat()
    .filter(({ connected }) => connected);
}

/** Every receiver of an element, under a name that does not depend on the partitioning. */
function inletsOf(element: Element): [name: string, receiver: number][] {
  return [
    ...wiredPorts(element).map(({ name, receiver }): [string, number] => [`port ${name}`, receiver]),
    ...element.timers.map(({ receiver }, index): [string, number] => [`timer ${index}`, receiver]),
    ...element.clocks.map(({ alarm }, index): [string, number] => [`alarm ${index}`, alarm]),
  ];
}

function saveElement(element: Element, pending: ReadonlyMap<number, [number, unknown][]>): SavedElement {
  const { instance, ownRandom, holding, addsToTables, statistics, channels, clocks } = element;
  return {
    instance,
    random: ownRandom,
    holding,
    addsToTables,
    statistics: statistics.save(),
    collectors: Object.fromEntries(
      channels.map(({ request, collectors }) => [
        `${request.output} ${request.name}`,
        collectors.map((each) => each.save()),
      ]),
    ),
    clocks: clocks.map((clock) => clock.save()),
    arrivals: Object.fromEntries(
      wiredPorts(element).flatMap(({ name, arrivals, polled }) => (arrivals ? [[name, arrivals.slice(polled)]] : [])),
    ),
    inFlight: Object.fromEntries(
      inletsOf(element).flatMap(([name, receiver]) =>
        pending.has(receiver) ? [[name, pending.get(receiver) ?? []]] : [],
      ),
    ),
  };
}

function restoreElement(element: Element, saved: SavedElement): void {
  element.ownRandom = saved.random;
  element.addsToTables = saved.addsToTables;
  element.holding = false;
  if (saved.holding) element.hold();
  element.statistics.restore(saved.statistics);
  for (const { request, collectors } of element.channels) {
    saved.collectors[`${request.output} ${request.name}`]?.forEach((state, index) => {
      collectors[index].restore(state);
    });
  }
  for (const port of wiredPorts(element)) port.arrivals = saved.arrivals[port.name] ?? null;
  for (const [name, receiver] of inletsOf(element)) {
    for (const [time, event] of saved.inFlight[name] ?? []) element.scheduler.events.add(time, receiver, event);
  }
}

/** Saves and restores the components of a partition, each by itself, so that any partitioning can resume them. */
export class Snapshots {
  private readonly censuses: Census[];

  /** Make it as soon as the components are constructed. */
  constructor(
    private readonly host: Host,
    private readonly components: readonly Element[],
    private readonly userClasses: readonly SavedClass[],
  ) {
    this.censuses = components.map(
      (component) =>
        new Census(
          elementsOf([component]).flatMap(({ spec, instance }) => (instance ? [[spec.path, instance] as const] : [])),
        ),
    );
  }

  /** The state of each component, or else why one of them cannot be saved. */
  save(): Uint8Array[] | string {
    const pending = new Map<number, [number, unknown][]>();
    for (const events of this.host.scheduler.eventQueues()) {
      events.forEach((time, receiver, event) => {
        (pending.get(receiver) ?? pending.set(receiver, []).get(receiver))?.push([time, event]);
      });
    }
    const states: Uint8Array[] = [];
    for (const [index, component] of this.components.entries()) {
      const elements = elementsOf([component]);
      const scope = new ComponentScope(elements, this.censuses[index], this.userClasses);
      try {
        states.push(
          this.host.packer.pack(
            flatten(
              elements.map((element) => saveElement(element, pending)),
              scope,
            ),
          ),
        );
      } catch (error) {
        if (!(error instanceof UnsavableError)) throw error;
        const [, position, field] = /^\[(\d+)\]\.(?:instance\.?)?(.*)$/s.exec(error.path) ?? ["", "0", error.path];
        return `${elements[Number(position)].spec.path} cannot be saved: ${field ? `its field ${field}` : "it"} is ${error.what}`;
      }
    }
    return states;
  }

  /** Puts freshly constructed components in the state that they had just before `time`. */
  restore(states: readonly Uint8Array[], time: number): void {
    const { scheduler, mail, packer } = this.host;
    // What the constructors set in motion has happened already.
    scheduler.clear();
    mail.open(0);
    scheduler.holders = 0;
    scheduler.lastRelease = -Infinity;
    scheduler.moveTo(time - 1);
    this.components.forEach((component, index) => {
      component.enter();
      try {
        const elements = elementsOf([component]);
        const scope = new ComponentScope(elements, this.censuses[index], this.userClasses);
        const saved = rebuild(packer.unpack<FlatGraph>(states[index]), scope) as SavedElement[];
        const clocks = elements.flatMap((element, position) =>
          element.clocks.map((clock, at) => ({ clock, state: saved[position]?.clocks[at] })),
        );
        if (saved.length !== elements.length || clocks.some(({ state }) => !state))
          throw new Error("its type has changed since the checkpoint was written");
        for (const [position, element] of elements.entries()) restoreElement(element, saved[position]);
        for (const { clock, state } of clocks.sort((a, b) => a.state.turn - b.state.turn)) clock.restore(state);
      } catch (error) {
        if (error instanceof InputError) throw error;
        const reason =
          error instanceof TypeError || error instanceof RangeError
            ? "its state is not of the right form"
            : (error as Error).message;
        throw new InputError({
          cause: `${component.spec.path} cannot be restored from the checkpoint: ${reason}`,
          remedy: "Resume it with the libraries and files that wrote it, or start afresh.",
        });
      }
    });
  }
}
