// Reads a per-thread trace, in the rows of docs/estimate-memory.md or in Crawford's packed ones.
import type { Allocation } from "../../../components/trace/index.js";
import { InputError } from "../../../sdl/problems.js";

export type Triple = [x: number, y: number, z: number];

export interface ThreadEvent {
  readonly kind: "read" | "write" | "barrier";
  readonly address: number;
  readonly bytes: number;
  /** The address is an offset in the thread's own memory. */
  readonly isPrivate: boolean;
  /** Its place in the kernel's text. */
  readonly instruction: number;
  /** A label and an iteration for each loop around it, outermost first. */
  readonly loops: readonly number[];
}

export interface ThreadLaunch {
  readonly name: string;
  readonly localSize: Triple;
  readonly threads: Map<string, { id: Triple; events: ThreadEvent[] }>;
}

export interface ThreadTrace {
  readonly allocations: Allocation[];
  readonly launches: ThreadLaunch[];
}

const VERSION = "1";
const MOST_GROUP_THREADS: number = 32768;
const MOST_ID: number = 2 ** 31;
const MOST_ADDRESS: number = 2 ** 48 - 256;
const MOST_PRIVATE_BYTES: number = 2 ** 19;
const MOST_INSTRUCTION: number = 2 ** 20;
const MOST_LOOPS = 16;
const ROW = "Write: THREAD R|W ADDRESS BYTES INSTRUCTION [LOOP:ITERATION...], or THREAD barrier.";
const BARRIER: ThreadEvent = { kind: "barrier", address: 0, bytes: 0, isPrivate: false, instruction: 0, loops: [] };

function refuse(cause: string, remedy: string): never {
  throw new InputError({ cause, remedy });
}

function wholeNumber(text: string | undefined, what: string, least: number, most: number): number {
  const value = /^(\d+|0x[\da-f]+)$/i.test(text ?? "") ? Number(text) : Number.NaN;
  if (value >= least && value <= most) return value;
  if (text === undefined) return refuse(`${what} is missing`, ROW);
  return refuse(
    `"${text.slice(0, 40)}" cannot be ${what}`,
    `Give a whole number from ${least} to ${most}, in decimal or after 0x.`,
  );
}

function triple(texts: readonly string[], what: string, least: number, most: number): Triple {
  if (texts.length > 3) refuse(`${what} has ${texts.length} dimensions`, "Give at most three.");
  return [0, 1, 2].map((axis) =>
    axis < texts.length || axis === 0 ? wholeNumber(texts[axis], what, least, most) : least,
  ) as Triple;
}

/** ADDRESS, kind and instruction | thread | loops, as three 64-bit words. */
export function parsePackedRow(row: string): [Triple, ThreadEvent] {
  const texts = row.split("|").map((text) => text.trim());
  if (texts.length !== 3 || !texts.every((text) => /^(0x)?[\da-f]{1,16}$/i.test(text)))
    refuse("a packed row is not three hexadecimal words", "Join them with |, as in 0x9CAE000F0000319|0x10|0x0.");
  const [access, thread, stamp] = texts.map((text) => BigInt(`0x${text.replace(/^0x/i, "")}`));
  const field = (word: bigint, low: number, bits: number): number => Number(BigInt.asUintN(bits, word >> BigInt(low)));
  const id: Triple = [field(thread, 0, 20), field(thread, 20, 20), field(thread, 40, 20)];
  if (access === 1n || access === 2n) return [id, BARRIER];
  const [kind, name] = [field(access, 28, 4), field(access, 0, 28).toString(36)];
  if ((kind !== 0xf && kind !== 0xa) || !/^m\d+$/.test(name))
    refuse(
      `${texts[0]} is neither an access nor a barrier`,
      "Its ninth digit from the right is F or A, before M and a number in base 36.",
    );
  const loops = [40, 20, 0].flatMap((low) =>
    field(stamp, low, 16) === 0 ? [] : [field(stamp, low + 16, 4), field(stamp, low, 16)],
  );
  const instruction = Number(name.slice(1));
  return [
    id,
    {
      kind: kind === 0xf ? "read" : "write",
      address: field(access, 32, 32),
      bytes: 4,
      isPrivate: false,
      instruction,
      loops,
    },
  ];
}

function parseRow(row: string): [Triple, ThreadEvent] {
  const [thread, word = "", address, size, name, ...stamps] = row
    .replace(/\s+/g, " ")
    .replace(/ ?([,:]) ?/g, "$1")
    .split(" ");
  if (!/^\d/.test(thread))
    refuse(
      `"${thread.slice(0, 40)}" begins neither a row nor a heading`,
      `${ROW} The headings are kernel:, local size: and buffer:.`,
    );
  const id = triple(thread.split(","), "a thread's id", 0, MOST_ID);
  if (/^barrier$/i.test(word) && address === undefined) return [id, BARRIER];
  const [, access, place] =
    /^(r|w|read|write)(\.private)?$/i.exec(word) ?? refuse(`"${word.slice(0, 40)}" is not R, W or a lone barrier`, ROW);
  if (stamps.length > MOST_LOOPS) refuse(`loops are nested ${stamps.length} deep`, `The limit is ${MOST_LOOPS}.`);
  const loops = stamps.flatMap((stamp) => {
    const parts = stamp.split(":");
    if (parts.length !== 2) refuse(`"${stamp.slice(0, 40)}" is not LOOP:ITERATION`, ROW);
    return parts.map((part) => wholeNumber(part, "a loop or its iteration", 0, Number.MAX_SAFE_INTEGER));
  });
  const event: ThreadEvent = {
    kind: /^r/i.test(access) ? "read" : "write",
    address: wholeNumber(address, "an address", 0, place ? MOST_PRIVATE_BYTES : MOST_ADDRESS),
    bytes: wholeNumber(size, "an access's size", 1, 128),
    isPrivate: place !== undefined,
    instruction: wholeNumber(name?.replace(/^m(?=\d)/i, ""), "an instruction's number", 0, MOST_INSTRUCTION),
    loops,
  };
  return [id, event];
}

class Parser {
  readonly trace: ThreadTrace = { allocations: [], launches: [] };
  private name: string = "kernel";
  private localSize: Triple | undefined;
  private launch: ThreadLaunch | undefined;

  read(line: string): void {
    const [, heading, value] = /^(thread\s+trace|kernel|local\s+size|buffer)\s*:\s*(.*)/i.exec(line) ?? [];
    if (heading !== undefined) this.readHeading(heading.toLowerCase().replace(/\s+/, " "), value);
    else if (/^-+$/.test(line)) this.launch = undefined;
    else this.add(...(line.includes("|") ? parsePackedRow(line) : parseRow(line)));
  }

  private readHeading(heading: string, value: string): void {
    const words = value.split(/[\s,]+/);
    if (heading === "thread trace" && value !== VERSION)
      refuse(`this is version ${value.slice(0, 40)} of the format`, `This Tickmesh reads version ${VERSION}.`);
    if (heading === "buffer") {
      if (words.length !== 3) refuse("a buffer is not three words", "Write: buffer: NAME ADDRESS BYTES");
      const [address, bytes] = [
        wholeNumber(words[1], "an address", 0, MOST_ADDRESS),
        wholeNumber(words[2], "a size", 1, MOST_ADDRESS),
      ];
      this.trace.allocations.push({ name: words[0], address, bytes });
    }
    if (heading === "kernel") this.name = value || "kernel";
    if (heading === "local size") {
      this.localSize = triple(words, "a local size", 1, MOST_GROUP_THREADS);
      if (this.localSize.reduce((product, size) => product * size) > MOST_GROUP_THREADS)
        refuse(`a group of ${this.localSize.join(" x ")} threads is too large`, `The limit is ${MOST_GROUP_THREADS}.`);
    }
    if (heading === "kernel" || heading === "local size") this.launch = undefined;
  }

  private add(id: Triple, event: ThreadEvent): void {
    if (this.localSize === undefined)
      refuse("a row comes before the size of a group is known", "Begin with a line such as: local size: 16 16 1");
    if (this.launch === undefined) {
      this.launch = { name: this.name, localSize: this.localSize, threads: new Map() };
      this.trace.launches.push(this.launch);
    }
    const key = `${id}`;
    const thread = this.launch.threads.get(key);
    if (thread) thread.events.push(event);
    else this.launch.threads.set(key, { id, events: [event] });
  }
}

export function parseThreadTrace(text: string, file: string): ThreadTrace {
  const parser = new Parser();
  for (const [index, written] of text.split("\n").entries()) {
    const line = written.replace(/#.*/, "").trim();
    try {
      if (line !== "") parser.read(line);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError({ ...error.problems[0], origin: { file, line: index + 1 } });
    }
  }
  if (parser.trace.launches.length > 0) return parser.trace;
  throw new InputError({ cause: "the trace has no access", remedy: ROW, origin: { file } });
}
