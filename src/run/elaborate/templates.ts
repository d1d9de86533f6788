import { GraphBuilder, type PortRef } from "../../../sdl/builder.js";
import type { ComponentSpec, ElementSpec, Graph, LinkEnd, LinkSpec, ReportSpec } from "../../../sdl/graph.js";
import { LIMITS } from "../../../sdl/limits.js";
import { type Diagnostics, InputError } from "../../../sdl/problems.js";
import type { Timebase } from "../../../sdl/units.js";
import type { Expansion, Site, Template } from "../../kernel/template.js";
import { type Catalog, isTemplate } from "../catalog.js";
import { foldSubcomponents } from "./folds.js";
import type { Overrides } from "./overrides.js";
import type { ParamResolver, ResolvedParams } from "./params.js";
import { findPort, openPortProblem, type PortAddress } from "./port-names.js";
import { mapSites } from "./sites.js";

const DEEPEST_TEMPLATE = 16;

interface OuterEnd extends PortAddress {
  end: LinkEnd;
  /** Set once it is exposed. */
  inner?: readonly PortRef<unknown>[];
}

/** The parts' ports that take the place of each exposed end. */
type Moves = Map<LinkEnd, LinkEnd[]>;

interface Instance {
  readonly component: ComponentSpec;
  readonly type: Template;
  readonly ends: readonly LinkEnd[];
  /** Undefined if errors stand in the way of expanding it. */
  readonly resolved: ResolvedParams | undefined;
  site(): Site;
}

function typeNamesIn(elements: readonly ElementSpec[], names: Set<string> = new Set()): Set<string> {
  for (const { type, subcomponents } of elements) typeNamesIn(subcomponents, names.add(type));
  return names;
}

function namesSlot({ params, subcomponents }: ElementSpec, key: string): boolean {
  return params.has(key) || subcomponents.some(({ slot }) => slot === key);
}

/** The full name of a template's part, or of one of that part's subcomponents. */
function partName(owner: string, part: string): string {
  return part === "" || part.startsWith(":") ? `${owner}${part}` : `${owner}.${part}`;
}

/** Replaces templates by their parts, level by level, applying the overrides at each level. */
export class TemplateExpander {
  /** Templates that could not be expanded. They stay in the graph, so that their links draw no further errors. */
  readonly failed: Set<ComponentSpec> = new Set();
  expandedAny: boolean = false;
  private readonly warned: Set<string> = new Set();
  private readonly reports: ReportSpec[] = [];

  constructor(
    private readonly catalog: Catalog,
    private readonly timebase: Timebase,
    private readonly params: ParamResolver,
    private readonly overrides: Overrides,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** Gives a new graph whose components own their `params`; `graph` is left as it is. */
  async expand(graph: Graph): Promise<Graph> {
    let components: ComponentSpec[] = graph.components.map((component) => ({
      ...component,
      params: new Map(component.params),
    }));
    let links: LinkSpec[] = graph.links.map((link) => ({ ...link, ends: link.ends.map((end) => ({ ...end })) }));
    for (let fresh = components, depth = 0; fresh.length > 0; depth++) {
      await this.catalog.load(typeNamesIn(fresh));
      await this.catalog.loadForSlots(
        (key) => this.overrides.mentions(key) || fresh.some((each) => namesSlot(each, key)),
      );
      const templates = new Map<ComponentSpec, Template>();
      for (const component of fresh) {
        const type = this.catalog.types.get(component.type);
        if (type && isTemplate(type)) templates.set(component, type);
      }
      foldSubcomponents(templates, links);
      for (const component of fresh) {
        const type = this.catalog.types.get(component.type);
        if (type) this.overrides.apply(component, type);
      }
      if (templates.size === 0) break;
      const moves: Moves = new Map();
      const instances = this.instancesOf(templates, components, [...links]);
      const partsOf = this.expandLevel(instances, links, moves, depth, components.length);
      links = links.flatMap((link) => this.reroute(link, moves));
      components = components.flatMap((component) => partsOf.get(component) ?? [component]);
      fresh = [...partsOf.values()].flat();
    }
    const reports = [...(graph.reports ?? []), ...this.reports];
    return { ...graph, components, links, ...(reports.length > 0 && { reports }) };
  }

  private instancesOf(
    templates: Map<ComponentSpec, Template>,
    components: readonly ComponentSpec[],
    links: readonly LinkSpec[],
  ): Instance[] {
    const endsOf = new Map<string, LinkEnd[]>([...templates.keys()].map(({ name }) => [name, []]));
    for (const { ends } of links) for (const end of ends) endsOf.get(end.component)?.push(end);
    // The graph's check has reported these, and a template cannot tell what they lead to.
    const strays = new Set(links.flatMap(({ ends }) => (ends.length === 2 ? [] : ends.map((end) => end.component))));
    const resolved = new Map([...templates].map(([spec, type]) => [spec, this.params.resolve(spec.name, spec, type)]));
    let sites: Map<string, Site> | undefined;
    return [...templates].map(([component, type]) => ({
      component,
      type,
      ends: endsOf.get(component.name) ?? [],
      resolved: strays.has(component.name) ? undefined : resolved.get(component),
      site: () => {
        sites ??= mapSites(components, links, (spec) => resolved.get(spec)?.values ?? {});
        return sites.get(component.name) as Site;
      },
    }));
  }

  /** The links that take the place of one whose ends may have been exposed. */
  private reroute(link: LinkSpec, moves: Moves): LinkSpec[] {
    if (!link.ends.some((end) => moves.has(end))) return [link];
    const strands = link.ends.map((end) => moves.get(end) ?? [end]);
    const counts = strands.map(({ length }) => length);
    // A template that failed or a link with the wrong number of ends has been reported, and explains a mismatch.
    if (counts.some((count) => count !== counts[0]) && this.diagnostics.errors.length === 0) {
      const sides = link.ends.map(({ component, port }, at) => `${counts[at]} at ${component}.${port}`);
      const cause = `link "${link.name}" stands for different numbers of links: ${sides.join(" and ")}`;
      this.diagnostics.error(cause, "Join ports that are made for each other.", link.ends[0].origin);
    }
    return Array.from({ length: Math.min(...counts) }, (_, at) => ({
      ...link,
      name: at === 0 ? link.name : `${link.name}.${at}`,
      ends: strands.map((ends) => ends[at]),
    }));
  }

  private expandLevel(
    instances: readonly Instance[],
    links: LinkSpec[],
    moves: Moves,
    depth: number,
    count: number,
  ): Map<ComponentSpec, ComponentSpec[]> {
    const partsOf = new Map<ComponentSpec, ComponentSpec[]>();
    let total = count;
    for (const instance of instances) {
      const { component } = instance;
      const { name, origin } = component;
      if (depth === DEEPEST_TEMPLATE || total > LIMITS.components) {
        const cause = `templates expand past the limit of ${DEEPEST_TEMPLATE} levels or ${LIMITS.components} components at ${name}`;
        throw new InputError({
          cause,
          remedy: "Look for a template that contains itself, or make the system smaller.",
          origin,
        });
      }
      const inner = this.diagnostics.attempt(() => this.expandOne(instance, moves), name, origin);
      if (!inner) {
        this.failed.add(component);
        continue;
      }
      this.expandedAny = true;
      total += inner.components.length;
      partsOf.set(
        component,
        inner.components.map((part) => this.adopt(component, part)),
      );
      for (const link of inner.links) {
        const ends = link.ends.map((end) => ({ ...end, component: partName(name, end.component), origin }));
        links.push({ ...link, name: `${name}.${link.name}`, ends });
      }
    }
    return partsOf;
  }

  private addReport(report: ReportSpec): void {
    const rival = this.reports.find(({ folder }) => folder !== undefined && folder === report.folder);
    if (rival) {
      throw new InputError({
        cause: `its results would replace those of ${rival.name} in ${report.folder}`,
        remedy: "Give each its own output folder.",
      });
    }
    this.reports.push(report);
  }

  private adopt(owner: ComponentSpec, part: ComponentSpec): ComponentSpec {
    const { rank, thread, origin, allStatistics, statisticLoadLevel } = owner;
    const sameThing = part.name === "" && {
      weight: owner.weight,
      statistics: owner.statistics,
      subcomponents: [...part.subcomponents, ...owner.subcomponents],
    };
    // A part's parameter was written where the template's of that name was, or else where a group's was.
    const own = [...(owner.paramOrigins ?? [])];
    const written = [...own.map(([key, at]) => [key.slice(key.indexOf(".") + 1), at] as const), ...own];
    const paramOrigins = written.length > 0 ? new Map(written.filter(([key]) => part.params.has(key))) : undefined;
    return {
      rank,
      thread,
      origin,
      allStatistics,
      statisticLoadLevel,
      paramOrigins,
      ...part,
      ...sameThing,
      name: partName(owner.name, part.name),
    };
  }

  private expandOne({ component, type, ends, resolved, site }: Instance, moves: Moves): Graph | undefined {
    const { name, origin } = component;
    const { declaration } = type;
    const outer: OuterEnd[] = ends.flatMap((end) => {
      const address = this.diagnostics.attempt(() => findPort(end.port, declaration), name, end.origin);
      return address ? [{ ...address, end }] : [];
    });
    if (outer.length < ends.length) return undefined;
    const open = Object.keys(declaration.ports).filter(
      (key) => !declaration.ports[key].optional && !outer.some((wired) => wired.key === key),
    );
    for (const key of open) this.diagnostics.error(...openPortProblem(name, key, declaration), origin);
    if (!resolved || open.length > 0) return undefined;

    const parts = new GraphBuilder();
    const outerByName = new Map(outer.map((wired) => [`${wired.key}\0${wired.index}`, wired]));
    const expansion: Expansion = {
      name,
      params: resolved.values,
      texts: resolved.texts,
      get site() {
        return site();
      },
      parts,
      timeText: (ticks) => `${this.timebase.picoseconds(ticks)}ps`,
      group: (group) =>
        Object.fromEntries(
          [...component.params].flatMap(([key, text]) =>
            key.startsWith(`${group}.`) ? [[key.slice(group.length + 1), text]] : [],
          ),
        ),
      wired: (key) => outer.flatMap((wired) => (wired.key === key ? [wired.index] : [])).sort((a, b) => a - b),
      expose: (key, inner, index = 0) => {
        const wired = outerByName.get(`${key}\0${index}`);
        if (wired) wired.inner = [inner].flat();
      },
      ignore: (...names) => {
        for (const written of names.flatMap((key) => [key, ...(declaration.params[key].aliases ?? [])]))
          if (component.params.has(written)) this.params.noteIgnored(declaration.type, written);
      },
      warn: (cause, remedy) => {
        if (!this.warned.has(cause)) this.diagnostics.warn(cause, remedy, origin);
        this.warned.add(cause);
      },
      requestReport: (data, folder) => this.addReport({ name, type: declaration.type, folder, data }),
    };
    declaration.expand(expansion);
    const stray = outer
      .filter(({ inner }) => !inner)
      .map(({ end, key }) => ({
        cause: `port "${end.port}" does not exist with these parameters`,
        remedy: `${declaration.ports[key].doc}.`,
        origin: end.origin,
      }));
    if (stray.length > 0) throw new InputError(stray);
    if (component.subcomponents.length > 0 && !parts.graph.components.some((part) => part.name === "")) {
      throw new InputError({ cause: `${declaration.type} has no slots`, remedy: "Remove its subcomponents." });
    }
    for (const { end, inner = [] } of outer) {
      moves.set(
        end,
        inner.map((to) => ({ ...end, component: partName(name, to.component), port: to.port })),
      );
    }
    return parts.graph;
  }
}
