import type { Neighbour } from "../../../links/network.js";
import { InputError, type ParamDeclaration, param } from "../../../src/index.js";

export const MOST_ROUTERS: number = 2 ** 16;

function parseShape(text: string): readonly number[] {
  const sizes = text.split(/\s*[x×]\s*/i).map((size) => (/^\d+$/.test(size) ? Number(size) : 0));
  if (sizes.includes(0)) {
    throw new InputError({
      cause: `"${text}" is not a shape`,
      remedy: "Give sizes of 1 or more, as in 8, 4x4 or 4x4x2.",
    });
  }
  if (sizes.length > 16 || countRouters(sizes) > MOST_ROUTERS) {
    throw new InputError({
      cause: `the shape "${text}" is too large`,
      remedy: `Give at most 16 dimensions and ${MOST_ROUTERS} routers.`,
    });
  }
  return sizes;
}

export function shapeParam(doc: string): ParamDeclaration<readonly number[], string> {
  return param.custom("shape", null, doc, parseShape, { range: "sizes joined by x" });
}

export function countRouters(shape: readonly number[]): number {
  return shape.reduce((product, size) => product * size, 1);
}

/** One dimension of a grid, as one router sees it. Ids count along the first dimension fastest. */
export interface Axis {
  readonly size: number;
  /** The difference between the ids of neighbours. */
  readonly stride: number;
  readonly position: number;
  /** Whether its ends are joined. Two routers are neighbours already, so it takes three. */
  readonly wraps: boolean;
  /** The ids of the neighbours, or -1 at an edge. */
  readonly up: number;
  readonly down: number;
}

export function axesOf(id: number, shape: readonly number[], wrap: boolean): Axis[] {
  return shape.map((size, dimension) => {
    const stride = countRouters(shape.slice(0, dimension));
    const position = Math.floor(id / stride) % size;
    const wraps = wrap && size > 2;
    const idAt = (to: number): number =>
      wraps || (to >= 0 && to < size) ? id + (((to + size) % size) - position) * stride : -1;
    return { size, stride, position, wraps, up: idAt(position + 1), down: idAt(position - 1) };
  });
}

/** Dimension-order routing needs a second lane to break the cycles of rings. */
export function lanesOf(axes: readonly Axis[]): number {
  return axes.some((axis) => axis.wraps) ? 2 : 1;
}

/** The ports that lead to a router; none for -1. */
export function portsTo(router: number, neighbours: readonly (Neighbour | null)[]): number[] {
  const ports = neighbours.flatMap((other, port) => (other?.kind === "router" && other.id === router ? [port] : []));
  if (router < 0 || ports.length > 0) return ports;
  throw new InputError({
    cause: `it has no link to router ${router}, its neighbour in the grid`,
    remedy: "Add the link, correct the routers' ids or the shape, or use routing=up-down, which suits any graph.",
  });
}

export function checkInGrid(
  id: number,
  shape: readonly number[],
  nodesPerRouter: number,
  neighbours: readonly (Neighbour | null)[],
): void {
  if (id >= countRouters(shape)) {
    throw new InputError({
      cause: `router ${id} is outside a grid of ${shape.join("x")}`,
      remedy: `Number the routers from 0 to ${countRouters(shape) - 1}.`,
    });
  }
  const stray = neighbours.find((other) => other?.kind === "node" && Math.floor(other.id / nodesPerRouter) !== id);
  if (stray) {
    throw new InputError({
      cause: `${stray.name} is node ${stray.id}, which belongs at router ${Math.floor(stray.id / nodesPerRouter)}, not ${id}`,
      remedy: `Give it a number from ${id * nodesPerRouter} to ${(id + 1) * nodesPerRouter - 1}, or change routing.nodesPerRouter.`,
    });
  }
}

export function noSuchNode(node: number): InputError {
  return new InputError({
    cause: `a packet is addressed to node ${node}, which is not on the network`,
    remedy: "Link that node, or correct the sender's count of nodes.",
  });
}
