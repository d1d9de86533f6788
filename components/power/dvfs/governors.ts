import { component, param, type SlotInterface, slotInterface } from "../../../src/index.js";

/** What the work of the last interval would have taken in one state. */
export interface Forecast {
  /** As shares of the SM's own clock and of the power table's supply. */
  readonly speed: number;
  readonly voltage: number;
  readonly seconds: number;
  /** Of the clock domain, with its share of the rest of the machine. */
  readonly joules: number;
}

export interface Governor {
  /** Gives the place in `forecasts`, which has the slowest state first, of the state for the next interval. */
  choose(forecasts: readonly Forecast[], current: number): number;
}

export const GovernorSlot: SlotInterface<Governor, undefined> = slotInterface(
  "power.Governor",
  "Chooses the clock and voltage of an SM",
  ["choose"],
);

/** The faster state wins a tie. */
function least(forecasts: readonly Forecast[], costOf: (forecast: Forecast) => number): number {
  const costs = forecasts.map(costOf);
  return costs.lastIndexOf(Math.min(...costs));
}

export class LeastEnergyDelay
  extends component({ type: "power.edp", doc: "Chooses the least product of energy and time.", fills: GovernorSlot })
  implements Governor
{
  choose(forecasts: readonly Forecast[]): number {
    return least(forecasts, ({ joules, seconds }) => joules * seconds);
  }
}

export class LeastEnergyDelaySquared
  extends component({
    type: "power.ed2p",
    doc: "Chooses the least product of energy and the square of time.",
    fills: GovernorSlot,
  })
  implements Governor
{
  choose(forecasts: readonly Forecast[]): number {
    return least(forecasts, ({ joules, seconds }) => joules * seconds ** 2);
  }
}

export class LeastEnergy
  extends component({
    type: "power.energy",
    doc: "Chooses the least energy among the states that are nearly as fast as the fastest.",
    fills: GovernorSlot,
    params: {
      maxSlowdown: param.number(0.01, "How much longer than the fastest a state may take, as a fraction", { max: 1 }),
    },
  })
  implements Governor
{
  choose(forecasts: readonly Forecast[]): number {
    const limit = (1 + this.params.maxSlowdown) * Math.min(...forecasts.map(({ seconds }) => seconds));
    return least(forecasts, ({ joules, seconds }) => (seconds <= limit ? joules : Infinity));
  }
}

export class FixedSpeed
  extends component({
    type: "power.fixed",
    doc: "Goes to one state at the first decision and stays there.",
    fills: GovernorSlot,
    params: { speed: param.number(1, "It takes the state nearest to this share of the SM's clock") },
  })
  implements Governor
{
  choose(forecasts: readonly Forecast[]): number {
    return least(forecasts, ({ speed }) => Math.abs(speed - this.params.speed));
  }
}
