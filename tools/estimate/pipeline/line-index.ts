/** Finds the slot of a line in constant time, however wide the sets are. Slots are linked as their number plus one. */
export class LineIndex {
  private readonly heads: Int32Array;
  private readonly links: Int32Array;
  private readonly bits: number;
  private readonly linesPerByte: number;

  /** `tags` is the cache's own array, by slot. */
  constructor(
    private readonly tags: Float64Array,
    lineBytes: number,
  ) {
    this.bits = 32 - Math.clz32(Math.max(1, tags.length - 1));
    this.heads = new Int32Array(2 ** this.bits);
    this.links = new Int32Array(tags.length);
    this.linesPerByte = 1 / lineBytes;
  }

  /** -1 if no slot has it. */
  slotOf(tag: number): number {
    let slot = this.heads[this.bucketOf(tag)] - 1;
    while (slot >= 0 && this.tags[slot] !== tag) slot = this.links[slot] - 1;
    return slot;
  }

  /** Call both while the slot has its tag. */
  add(slot: number): void {
    const bucket = this.bucketOf(this.tags[slot]);
    this.links[slot] = this.heads[bucket];
    this.heads[bucket] = slot + 1;
  }

  remove(slot: number): void {
    const { heads, links } = this;
    const bucket = this.bucketOf(this.tags[slot]);
    let before = heads[bucket] - 1;
    if (before === slot) {
      heads[bucket] = links[slot];
      return;
    }
    while (links[before] !== slot + 1) before = links[before] - 1;
    links[before] = links[slot];
  }

  /** Neighbouring lines get neighbouring buckets, which the host's caches like. Only a hash loses the high bits. */
  private bucketOf(tag: number): number {
    const { bits } = this;
    const number = (tag * this.linesPerByte) | 0;
    return (number + (Math.imul(number >>> bits, 0x9e3779b1) >>> (32 - bits))) & (this.heads.length - 1);
  }
}
