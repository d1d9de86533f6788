import type { StatRequest } from "./statistics/sst-collector.js";

/** A port that has a link. */
export interface WiredPort {
  /** The key under which its type declares it. */
  key: string;
  /** Its place in a port array; 0 for a single port. */
  index: number;
  link: string;
  /** In ticks, for what this end sends. */
  latency: number;
  /** Wired ports are numbered through the whole model, in the order in which simultaneous events reach them. */
  id: number;
  peer: number;
}

/** A component or subcomponent with every name resolved and every value checked, as plain data. */
export interface ElaboratedElement {
  /** `cpu0`, `cpu0:l1d` or `node3:ports[2]`. */
  path: string;
  type: string;
  /** The slot of its parent that it fills; empty for a component. */
  slot: string;
  params: Readonly<Record<string, unknown>>;
  /** In order of `id`. */
  ports: WiredPort[];
  /** In order of their slots' declaration, then of index. */
  children: ElaboratedElement[];
  statRequests: readonly StatRequest[];
}

/** Visits `element`, then its subcomponents, depth first. */
export function forEachElement<Node extends { readonly children: readonly Node[] }>(
  element: Node,
  visit: (element: Node) => void,
): void {
  visit(element);
  for (const child of element.children) forEachElement(child, visit);
}

/** Each of `components`, followed by its subcomponents. */
export function elementsOf<Node extends { readonly children: readonly Node[] }>(components: readonly Node[]): Node[] {
  const elements: Node[] = [];
  for (const component of components) forEachElement(component, (element) => elements.push(element));
  return elements;
}
