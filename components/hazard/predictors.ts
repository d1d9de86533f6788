import { component, param } from "../../src/index.js";
import { type MissPredictor, MissPredictorSlot } from "./slots.js";

export class AlwaysHit
  extends component({
    type: "hazard.always-hit",
    doc: "Predicts hits, so only a load that is being replayed after a miss is held back.",
    fills: MissPredictorSlot,
  })
  implements MissPredictor
{
  predictsMiss(): boolean {
    return false;
  }
}

export class AlwaysMiss
  extends component({ type: "hazard.always-miss", doc: "Predicts that every load misses.", fills: MissPredictorSlot })
  implements MissPredictor
{
  predictsMiss(): boolean {
    return true;
  }
}

export class SaturatingCounters
  extends component({
    type: "hazard.counters",
    doc: "Saturating counters by PC, which start at hit. Each SM has its own.",
    fills: MissPredictorSlot,
    params: {
      entries: param.integer(1024, "Counters", { min: 1, max: 2 ** 20 }),
      counterBits: param.integer(2, "The width of a counter", { min: 1, max: 8 }),
    },
  })
  implements MissPredictor
{
  private readonly counters: Uint8Array = new Uint8Array(this.params.entries);
  private readonly most: number = 2 ** this.params.counterBits - 1;

  predictsMiss(pc: number): boolean {
    return 2 * this.counters[this.indexOf(pc)] > this.most;
  }

  train(pc: number, hasMissed: boolean): void {
    const index = this.indexOf(pc);
    this.counters[index] = Math.max(0, Math.min(this.most, this.counters[index] + (hasMissed ? 1 : -1)));
  }

  /** Instructions are 4 to 16 bytes apart, so the PC is hashed rather than shifted. */
  private indexOf(pc: number): number {
    return Math.floor(((Math.imul(pc % 2 ** 32, 0x9e3779b1) >>> 0) / 2 ** 32) * this.counters.length);
  }
}

export class Oracle
  extends component({ type: "hazard.oracle", doc: "Looks into the cache at issue.", fills: MissPredictorSlot })
  implements MissPredictor
{
  predictsMiss(): boolean {
    return this.view.peek();
  }
}
