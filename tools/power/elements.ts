import type { Element } from "../../components/power/parts/part.js";
import { forEachElement } from "../../src/kernel/element-spec.js";
import type { Model } from "../../src/run/elaborate/model.js";

/** Of a machine that has not run. */
export function elementsOfModel({ components }: Model): Element[] {
  const elements: Element[] = [];
  for (const component of components)
    forEachElement(component, ({ path, type, params, ports }) =>
      elements.push({ path, type, params, links: ports.length }),
    );
  return elements;
}
