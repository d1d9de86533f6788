// The structures of an SM, after Lal et al., "The GPUSimPow Simulator". Its L1s are priced as caches.
import type { SmParams } from "../../gpu/sm/params.js";
import { lookUp } from "../../gpu/sm/rules.js";
import { makeInstruction, Op } from "../../trace/instruction.js";
import { WARP_LANES } from "../../trace/records.js";
import { BITS_PER_BYTE, type Part, type Technology } from "./part.js";

const WORD_BITS = 32;
const INSTRUCTION_BITS = 64;
/** A warp's number, PC, state and priority. */
const STATUS_BITS = 48;
/** A PC, the PC at which paths meet again, and a mask. */
const TOKEN_BITS: number = 2 * WORD_BITS + WARP_LANES;
const STACK_TOKENS: number = WARP_LANES / 2;
/** A valid bit and two destination registers, for each of a warp's instructions in flight. */
const SCOREBOARD_SET_BITS: number = 17 * 4;
/** The shared window of MacSim's machines gives a warp a buffer without a real limit. */
const MOST_BUFFER_ENTRIES = 4;
const BUNDLE_BITS: number = WARP_LANES * WORD_BITS;
const REQUEST_BITS: number = 2 * WORD_BITS;
const COLLECTOR_ENTRIES = 4;
/** Of a multiply-add. */
const MOST_OPERANDS = 4;

/** An instruction of each class of arithmetic, to look up in the SM's tables. */
const SAMPLES = {
  int: { op: Op.IntAlu },
  fp32: { op: Op.FpFma, isFloat: true },
  fp64: { op: Op.FpFma, isFloat: true, isDouble: true },
  special: { op: Op.Transcendental, isFloat: true },
  tensor: { op: Op.Tensor, isFloat: true },
} as const;
type Arithmetic = keyof typeof SAMPLES;

interface Lanes {
  readonly unit: string;
  /** Operations that the SM can start in a cycle. */
  readonly count: number;
}

function lanesOf(params: SmParams, arithmetic: Arithmetic): Lanes {
  const instruction = makeInstruction({ pc: 0, opcode: "", ...SAMPLES[arithmetic] }, 0, 0);
  const unit = lookUp(params.units, instruction);
  const copies = new Map(params.sharedUnits).get(unit) ?? params.schedulers;
  const bySchedulers =
    params.schedulers / Math.max(params.issueIntervalCycles, lookUp(params.issueCycles, instruction));
  return { unit, count: WARP_LANES * Math.min(bySchedulers, copies / lookUp(params.intervals, instruction)) };
}

/**
 * Classes that share a unit cannot all work at once, so only the dearest counts towards the peak. Double precision
 * and matrix instructions have lanes of their own only if they have a unit of their own.
 */
function executionUnits(params: SmParams, technology: Technology, hertz: number): Part[] {
  const { sm } = technology.table;
  const classes = (Object.keys(SAMPLES) as Arithmetic[]).map((name) => {
    const { unit, count } = lanesOf(params, name);
    const isBorrowed = (name === "fp64" || name === "tensor") && unit === lanesOf(params, "fp32").unit;
    const picojoules = sm[`${name}Picojoules`];
    return { name, unit, count: isBorrowed ? 0 : count, picojoules };
  });
  return classes.map(({ name, unit, count, picojoules }) => {
    const [dearest] = classes
      .filter((other) => other.unit === unit)
      .sort((a, b) => b.count * b.picojoules - a.count * a.picojoules);
    const peak = dearest.name === name ? count * picojoules * hertz : 0;
    const area = { logicMm2: count * sm[`${name}Mm2`] };
    return technology.part("sm", `${name}Units`, area, { [`laneOperations.${name}`]: picojoules }, peak);
  });
}

function warpControl(params: SmParams, technology: Technology, issuesPerSecond: number): Part[] {
  const { sm } = technology.table;
  const { maxWarps, schedulers } = params;
  /** Each instruction reads and writes `entryBits` of it. */
  const perIssue = (name: string, bitsPerWarp: number, entryBits: number): Part => {
    const array = technology.sram(maxWarps * bitsPerWarp, 2 * schedulers);
    const picojoules = 2 * entryBits * array.picojoulesPerBit;
    return technology.part("sm", name, array, { instructions: picojoules }, picojoules * issuesPerSecond);
  };
  const stack = technology.sram(maxWarps * STACK_TOKENS * TOKEN_BITS);
  const pushAndPop = 2 * TOKEN_BITS * stack.picojoulesPerBit;
  const pick = sm.decodePicojoules + (sm.pickPicojoulesPerWarp * maxWarps) / schedulers;
  const logic = { logicMm2: schedulers * sm.schedulerMm2 };
  return [
    perIssue("warpTable", STATUS_BITS, STATUS_BITS),
    technology.part("sm", "schedulers", logic, { instructions: pick }, pick * issuesPerSecond),
    technology.part("sm", "reconvergenceStack", stack, { branches: pushAndPop }, pushAndPop * issuesPerSecond),
    perIssue(
      "instructionBuffer",
      Math.min(params.bufferEntries, MOST_BUFFER_ENTRIES) * INSTRUCTION_BITS,
      INSTRUCTION_BITS,
    ),
    perIssue("scoreboard", SCOREBOARD_SET_BITS, SCOREBOARD_SET_BITS),
  ];
}

/** Single-ported banks, a crossbar, and an operand collector for each scheduler. */
function registerFile(params: SmParams, technology: Technology, issuesPerSecond: number): Part {
  const { sm, array } = technology.table;
  const bits = params.registers > 0 ? params.registers * WORD_BITS : sm.registerBytes * BITS_PER_BYTE;
  const banks = technology.sram(bits, 1, sm.registerBanks);
  const operand =
    WORD_BITS * (banks.picojoulesPerBit + array.flipFlopPicojoules) +
    technology.wirePicojoules(WORD_BITS, sm.crossbarMm);
  const area = { ...banks, logicMm2: technology.flipFlopMm2(params.schedulers * COLLECTOR_ENTRIES * BUNDLE_BITS) };
  const peak = operand * MOST_OPERANDS * WARP_LANES * issuesPerSecond;
  return technology.part("sm", "registerFile", area, { laneOperands: operand }, peak);
}

function loadStoreUnit(params: SmParams, technology: Technology, accessesPerSecond: number): Part[] {
  const { sm, array } = technology.table;
  const bundle = BUNDLE_BITS * array.flipFlopPicojoules;
  const request = REQUEST_BITS * array.flipFlopPicojoules;
  const coalescer = { logicMm2: technology.flipFlopMm2(params.maxWarps * BUNDLE_BITS) };
  const shared = technology.sram((params.sharedSize || sm.sharedBytes) * BITS_PER_BYTE);
  const passBits = Math.min(BUNDLE_BITS, params.sharedBanks * params.sharedBankBytes * BITS_PER_BYTE);
  const pass = passBits * shared.picojoulesPerBit + technology.wirePicojoules(passBits, sm.crossbarMm);
  // With carve-outs the array is the L1's, and is counted there.
  const sharedArea = params.sharedCarveouts.length > 0 ? {} : shared;
  return [
    technology.part(
      "sm",
      "addressGenerators",
      { logicMm2: WARP_LANES * sm.addressMm2 },
      { "laneOperations.memory": sm.addressPicojoules },
      WARP_LANES * sm.addressPicojoules * accessesPerSecond,
    ),
    technology.part(
      "sm",
      "coalescer",
      coalescer,
      { cacheInstructions: bundle, transactions: request },
      (bundle + request) * accessesPerSecond,
    ),
    // The check for bank conflicts works as the coalescer does.
    technology.part(
      "sm",
      "sharedMemory",
      sharedArea,
      { sharedInstructions: pass + bundle, bankConflicts: pass },
      (pass + bundle) * accessesPerSecond,
    ),
  ];
}

export function smParts(params: SmParams, technology: Technology): Part[] {
  const hertz = technology.hertz(params.clock);
  const issuesPerSecond = (hertz * params.schedulers * params.issueWidth) / params.issueIntervalCycles;
  const parts = [
    ...warpControl(params, technology, issuesPerSecond),
    registerFile(params, technology, issuesPerSecond),
    ...executionUnits(params, technology, hertz),
    ...loadStoreUnit(params, technology, hertz / params.issueIntervalCycles),
  ];
  return [...parts, technology.clockTree("sm", parts, hertz)];
}
