// What one warp's registers are known to hold, from the launch's shape and arguments alone. No memory is read.
import { Space, WARP_LANES } from "../../../../components/trace/index.js";
import type { Dimensions } from "../../../../components/trace/source.js";
import { Random } from "../../../../src/kernel/random.js";
import type { Operand, Statement, Variable } from "../../../tracer/ptx/syntax/module.js";
import type { DataType } from "../../../tracer/ptx/syntax/types.js";
import { asType, type Operation, operationOf } from "./arithmetic.js";
import type { Code } from "./code.js";

/** Every array lies alone in a span of addresses of this size, so an address tells which array it is in. */
export const REGION_BYTES: number = 2 ** 36;
/** The arrays of a launch description have the regions below. */
const FIRST_UNNAMED_REGION = 2 ** 12;

const WORD_BYTES = 4;

export interface Shape {
  readonly grid: Dimensions;
  readonly block: Dimensions;
  /** The bytes of those parameters whose values are known. */
  readonly parameters: ReadonlyMap<Variable, DataView>;
  /** By region: the sizes of the buffers among its arguments, NaN where that is not known. */
  readonly buffers: ReadonlyMap<number, number>;
}

function coordinateOf(index: number, sizes: Dimensions, axis: number): number {
  return Math.floor(index / [1, sizes[0], sizes[0] * sizes[1]][axis]) % sizes[axis];
}

export class Registers {
  /** By register, then lane. */
  readonly values: Float64Array;
  /** For a predicate: the difference of the two values that were compared. */
  readonly gaps: Float64Array;
  /** By register: the region of the last pointer that was added into it. */
  private readonly regions: Float64Array;
  private readonly random: Random = new Random("gathers");
  private readonly operations: readonly (Operation | undefined)[];
  private readonly inputs: readonly Float64Array[] = [0, 1, 2].map(() => new Float64Array(WARP_LANES));
  private block: number = 0;
  private warp: number = 0;

  /** With no `shape`, nothing is known. */
  constructor(
    private readonly code: Code,
    private readonly shape: Shape | undefined,
  ) {
    this.values = new Float64Array(code.source.registers.length * WARP_LANES);
    this.gaps = new Float64Array(this.values.length);
    this.regions = new Float64Array(code.source.registers.length);
    this.operations = code.body.map((statement) => shape && operationOf(statement));
  }

  begin(block: number, warp: number): void {
    [this.block, this.warp] = [block, warp];
    this.values.fill(Number.NaN);
    this.gaps.fill(Number.NaN);
  }

  /** Of `lanes`, those whose guard may hold, and those for which it may not. An unknown guard puts a lane in both. */
  split({ guard }: Statement, lanes: number): [taken: number, passed: number] {
    if (!guard) return [lanes, 0];
    const [first, wanted] = [guard.register.index * WARP_LANES, guard.isNegated ? 0 : 1];
    let [taken, passed] = [0, 0];
    for (let lane = 0; lane < WARP_LANES; lane++) {
      if (this.values[first + lane] !== 1 - wanted) taken |= 1 << lane;
      if (this.values[first + lane] !== wanted) passed |= 1 << lane;
    }
    return [taken & lanes, passed & lanes];
  }

  /** The array is the caller's only until the next call. */
  addressesOf(at: number): Float64Array {
    const { operands } = this.code.body[at];
    const address = operands.findLast(({ kind }) => kind === "address");
    if (address?.kind !== "address" || address.coordinates) return this.inputs[0].fill(Number.NaN);
    const addresses = this.read(address.base, 0);
    for (let lane = 0; lane < WARP_LANES; lane++) addresses[lane] += address.offset;
    if (address.base.kind !== "register" || !addresses.some(Number.isNaN) || !this.code.isGathered(at))
      return addresses;
    // An index from memory may be anywhere in its buffer.
    const region = this.regions[address.base.register.index];
    const words = (this.shape?.buffers.get(region) ?? Number.NaN) / WORD_BYTES;
    for (let lane = 0; lane < WARP_LANES; lane++)
      if (Number.isNaN(addresses[lane]))
        addresses[lane] = region * REGION_BYTES + WORD_BYTES * Math.floor(this.random.fraction() * words);
    return addresses;
  }

  evaluate(at: number, lanes: number): void {
    const [statement, { sources, destinations, space }] = [this.code.body[at], this.code.instructions[at]];
    const { opcode, operands, types } = statement;
    const operate = this.operations[at];
    if (operate === undefined) {
      for (const [place, register] of destinations.entries()) {
        const value = space === Space.Parameter ? this.parameter(statement, place, register) : Number.NaN;
        for (let lane = 0; lane < WARP_LANES; lane++)
          if (lanes & (1 << lane)) this.values[register * WARP_LANES + lane] = value;
      }
      return;
    }
    const [a, b, c] = [this.read(operands[1], 0), this.read(operands[2], 1), this.read(operands[3], 2)];
    const [from, first] = [types[types.length - 1], destinations[0] * WARP_LANES];
    const pointer =
      opcode === "add" ? [a, b].map((side) => side[31 - Math.clz32(lanes)]).find((value) => value >= REGION_BYTES) : 0;
    if (pointer) this.regions[destinations[0]] = Math.floor(pointer / REGION_BYTES);
    // An offset from a place that is not known stays in the same array.
    else if (opcode === "add")
      this.regions[destinations[0]] ||= Math.max(0, ...sources.map((source) => this.regions[source]));
    const into: DataType | undefined = opcode === "cvt" ? types[0] : undefined;
    for (let lane = 0; lane < WARP_LANES; lane++) {
      if (!(lanes & (1 << lane))) continue;
      const [x, y] = [asType(a[lane], from), asType(b[lane], from)];
      const value = operate(x, y, c[lane]);
      this.values[first + lane] = into ? asType(value, into) : value;
      this.gaps[first + lane] = opcode === "setp" ? x - y : Number.NaN;
    }
  }

  private read(operand: Operand | undefined, input: number): Float64Array {
    const into = this.inputs[input];
    if (operand === undefined) return into;
    if (operand.kind === "register") {
      const first = operand.register.index * WARP_LANES;
      for (let lane = 0; lane < WARP_LANES; lane++)
        into[lane] = operand.isNegated ? 1 - this.values[first + lane] : this.values[first + lane];
      return into;
    }
    if (operand.kind === "integer") return into.fill(Number(BigInt.asIntN(64, operand.value)));
    if (operand.kind === "variable") {
      const { space, line } = operand.variable;
      return into.fill(operand.offset + (space === "global" ? (2 * FIRST_UNNAMED_REGION + line) * REGION_BYTES : 0));
    }
    for (let lane = 0; lane < WARP_LANES; lane++)
      into[lane] = operand.kind === "name" ? this.special(operand.name, lane) : Number.NaN;
    return into;
  }

  private special(name: string, lane: number): number {
    if (this.shape === undefined) return Number.NaN;
    const { grid, block } = this.shape;
    const axis = "xyz".indexOf(name[name.length - 1]);
    if (name.startsWith("%tid.")) return coordinateOf(this.warp * WARP_LANES + lane, block, axis);
    if (name.startsWith("%ctaid.")) return coordinateOf(this.block, grid, axis);
    if (name.startsWith("%ntid.")) return block[axis];
    if (name.startsWith("%nctaid.")) return grid[axis];
    return name === "%laneid" ? lane : name === "%warpid" ? this.warp : name === "WARP_SZ" ? WARP_LANES : Number.NaN;
  }

  /** A pointer that is not given still points somewhere, and that is all that coalescing needs. */
  private parameter({ operands, types: [type] }: Statement, place: number, register: number): number {
    const address = operands[1];
    if (address?.kind !== "address" || address.base.kind !== "variable" || !this.shape || !type) return Number.NaN;
    const view = this.shape.parameters.get(address.base.variable);
    const [bytes, offset] = [type.bits / 8, address.offset + address.base.offset + (place * type.bits) / 8];
    if (view === undefined)
      return this.code.pointers.has(register) ? (FIRST_UNNAMED_REGION + register) * REGION_BYTES : Number.NaN;
    if (type.kind === "float" || offset < 0 || offset + bytes > view.byteLength) return Number.NaN;
    if (bytes === 8) return Number(view.getBigInt64(offset, true));
    return asType(
      bytes === 4 ? view.getInt32(offset, true) : bytes === 2 ? view.getInt16(offset, true) : view.getInt8(offset),
      type,
    );
  }
}
