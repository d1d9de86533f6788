/** Parameters under the names by which they reach what fills a slot, or a template's group of parts. */
export function inSlot<Value>(slot: string, params: Readonly<Record<string, Value>>): Record<string, Value> {
  return Object.fromEntries(Object.entries(params).map(([name, value]) => [`${slot}.${name}`, value]));
}
