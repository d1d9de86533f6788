import { suggest } from "../../../sdl/near-name.js";
import { InputError } from "../../../src/index.js";
import type { SmParams } from "./params.js";
import { MOST_UNITS, unitNames } from "./timing.js";

export function checkParams(params: SmParams): void {
  const { fetchWidth, schedulers } = params;
  for (const room of ["bufferEntries", "fetchQueueEntries"] as const) {
    if (fetchWidth <= params[room]) continue;
    throw new InputError({
      cause: `fetchWidth (${fetchWidth}) is more than ${room} (${params[room]}), so no warp could ever fetch`,
      remedy: `Raise ${room} or lower fetchWidth.`,
    });
  }
  if (params.robEntries > 0 && params.windowEntries === 0) {
    throw new InputError({
      cause: "robEntries applies to the shared queue, and there is none",
      remedy: "Set windowEntries too, or limit a warp with bufferEntries and accessesPerWarp.",
    });
  }
  const units = unitNames(params);
  if (units.length > MOST_UNITS) {
    throw new InputError({
      cause: `units names ${units.length} kinds of unit, the default ones included; the most is ${MOST_UNITS}`,
      remedy: `Reuse some of ${units.slice(0, MOST_UNITS).join(", ")}.`,
    });
  }
  for (const [name, copies] of params.sharedUnits) {
    if (!units.includes(name)) {
      throw new InputError({
        cause: `sharedUnits names "${name}", which is not in units`,
        remedy: suggest(name, units),
      });
    }
    if (copies > schedulers) {
      throw new InputError({
        cause: `sharedUnits asks for ${copies} of "${name}", more than one for each of the ${schedulers} schedulers`,
        remedy: "To make a unit wider, shorten its instructions' intervals.",
      });
    }
  }
}
