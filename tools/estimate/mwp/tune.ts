// The thesis tunes a device one figure at a time, each with a microbenchmark that depends on no later one.
import { InputError } from "../../../sdl/problems.js";
import { analyze, type Case, type Device, TRANSACTION_BYTES } from "./equations.js";

const LONGEST_DELAY = 2 ** 16;
const HALVINGS = 48;
/** A delay that leaves the time further off than this did not set it. */
const MOST_MISFIT = 0.001;

export interface Tuned {
  /** The flag that sets the figure. */
  readonly flag: string;
  readonly value: number;
  readonly unit: string;
  readonly device: Device;
}

function refuse(cause: string): never {
  throw new InputError({
    cause,
    remedy:
      "Measure a kernel with no requests for the clock, then one whose dependent loads are all of one size for each delay.",
  });
}

export function tune({ counts, device }: Case, seconds: number): Tuned {
  if (counts.requests === 0) {
    const hertz = analyze({ counts, device }).cycles / seconds;
    return { flag: "clock", value: hertz / 1e6, unit: "MHz", device: { ...device, hertz } };
  }
  const sizes = TRANSACTION_BYTES.filter((_, at) => counts.transactions[at] > 0);
  if (sizes.length !== 1) refuse("a kernel with transactions of several sizes isolates no departure delay");
  const isVector = counts.vectorShare === 1;
  const withDelay = (delay: number): Device =>
    isVector
      ? { ...device, vectorDelay: delay }
      : {
          ...device,
          departureDelays: device.departureDelays.map((own, at) => (counts.transactions[at] > 0 ? delay : own)),
        };
  const secondsWith = (delay: number): number => analyze({ counts, device: withDelay(delay) }).cycles / device.hertz;
  let [low, high] = [0, LONGEST_DELAY];
  for (let step = 0; step < HALVINGS; step++) {
    const middle = (low + high) / 2;
    if (secondsWith(middle) < seconds) low = middle;
    else high = middle;
  }
  if (Math.abs(secondsWith(high) / seconds - 1) > MOST_MISFIT)
    refuse(`no departure delay gives ${seconds} s: the nearest is ${secondsWith(high).toPrecision(4)} s`);
  return {
    flag: isVector ? "vector-delay-cycles" : `delay${sizes[0]}-cycles`,
    value: high,
    unit: "",
    device: withDelay(high),
  };
}
