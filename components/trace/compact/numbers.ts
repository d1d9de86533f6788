// Whole numbers up to 2^53, seven bits to a byte, lowest first. A signed number n is stored as 2n, or as -2n - 1.

const LONGEST_NUMBER_BYTES = 8;

export function zigzag(value: number): number {
  return value < 0 ? -2 * value - 1 : 2 * value;
}

export class NumberWriter {
  length: number = 0;
  private bytes: Uint8Array = new Uint8Array(64);

  unsigned(value: number): void {
    this.reserve(LONGEST_NUMBER_BYTES);
    let rest = value;
    for (; rest >= 2 ** 31; rest = Math.floor(rest / 128)) this.bytes[this.length++] = (rest % 128) + 128;
    for (; rest >= 128; rest >>= 7) this.bytes[this.length++] = rest | 128;
    this.bytes[this.length++] = rest;
  }

  signed(value: number): void {
    this.unsigned(zigzag(value));
  }

  /** The difference between each of the first `count` values and the one before it, signed. */
  steps(values: Float64Array, count: number): void {
    for (let i = 1; i < count; i++) {
      const step = values[i] - values[i - 1];
      const small = step | 0;
      if (step < -64 || step > 63 || this.length === this.bytes.length) this.signed(step);
      else this.bytes[this.length++] = (small << 1) ^ (small >> 31);
    }
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** What has been written, valid until the next write, which starts afresh. */
  take(): Uint8Array {
    const written = this.bytes.subarray(0, this.length);
    this.length = 0;
    return written;
  }

  private reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const larger = new Uint8Array(2 * (this.length + count));
    larger.set(this.bytes);
    this.bytes = larger;
  }
}

export class NumberReader {
  at: number = 0;

  /** `corrupt` makes the error for a number that cannot be read. */
  constructor(
    public bytes: Uint8Array,
    private readonly corrupt: (detail: string) => Error,
  ) {}

  unsigned(): number {
    const first = this.bytes[this.at++];
    return first < 128 ? first : this.longer(first);
  }

  signed(): number {
    const value = this.unsigned();
    if (value < 2 ** 30) return (value >> 1) ^ -(value & 1);
    const half = Math.floor(value / 2);
    return value === 2 * half ? half : -half - 1;
  }

  /** Fills in the first `count` values from the first of them, as the writer's `steps` left them. */
  steps(values: Float64Array, count: number): void {
    const { bytes } = this;
    let { at } = this;
    let value = values[0];
    for (let i = 1; i < count; i++) {
      const byte = bytes[at];
      if (byte < 128) {
        value += (byte >> 1) ^ -(byte & 1);
        at++;
      } else {
        this.at = at;
        value += this.signed();
        at = this.at;
      }
      values[i] = value;
    }
    this.at = at;
  }

  take(count: number): Uint8Array {
    this.at += count;
    return this.bytes.subarray(this.at - count, this.at);
  }

  private longer(first: number): number {
    let value = first - 128;
    for (let weight = 128; ; weight *= 128) {
      const byte = this.bytes[this.at++];
      if (!(byte >= 128)) {
        // Beyond the end of the bytes, it is NaN.
        if (value + byte * weight <= 2 ** 53) return value + byte * weight;
        throw this.corrupt("a number is cut short, or too long");
      }
      value += (byte - 128) * weight;
    }
  }
}
