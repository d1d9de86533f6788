// Targets with known faults, for the test of the harness. Their one seed passes, and any other input meets the fault.
import { readFileSync } from "node:fs";
import { InputError } from "../../sdl/problems.js";

const SEED = "size 1\n";
const hoard = [];

function planted(fault) {
  return { seeds: () => [{ file: SEED }], read: () => readFileSync("file", "utf8") === SEED || fault() };
}

export const TARGETS = {
  refusal: planted(() => {
    throw new InputError({ cause: "it is wrong" });
  }),
  crash: planted(() => hoard[0].length),
  hang: planted(() => {
    for (;;);
  }),
  // Outside the heap, where the runtime sets no limit.
  hog: planted(() => {
    for (;;) hoard.push(Buffer.alloc(2 ** 24, 1));
  }),
};
