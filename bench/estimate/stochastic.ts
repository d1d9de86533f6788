import { join } from "node:path";
import { estimate } from "../../tools/estimate/estimate.js";
import type { Row } from "../../tools/estimate/estimator.js";
import { standardDeviation, weightedMean } from "../../tools/estimate/statistics.js";
import { runTrial } from "../../tools/estimate/stochastic/trial.js";
import { Subject } from "../../tools/estimate/subject.js";
import type { Scorecard } from "../scorecard.js";
import { SPMV_LOADS, type SparseMatrix, spmv, writeKernel } from "./kernels.js";
import { SMALL_GPU } from "./workloads.js";

/** A block for each of the C2050's SMs. */
const ROWS: number = 14 * 128;
const MATRICES: Readonly<Record<string, SparseMatrix>> = {
  "32 random": { rows: ROWS, degree: 32, isBlockDiagonal: false },
  "32 block diagonal": { rows: ROWS, degree: 32, isBlockDiagonal: true },
  "128 random": { rows: ROWS, degree: 128, isBlockDiagonal: false },
  "128 block diagonal": { rows: ROWS, degree: 128, isBlockDiagonal: true },
};

interface Profiled {
  /** Mean latencies. */
  readonly indices: number;
  readonly val: number;
  readonly y: number;
  /** Over all transactions. */
  readonly waiting: number;
}

async function profileSpmv(card: Scorecard, matrix: SparseMatrix, width: 1 | 4): Promise<Profiled> {
  const traces = [writeKernel(join(card.folder, "spmv.tmt"), spmv(matrix, width))];
  const flags = { hardware: "c2050", trials: 1, memoryCycles: 700 };
  const { rows } = (await estimate("stochastic", "gtx480", { traces, flags })).tables.loads;
  const column = (some: readonly Row[], name: string): number[] => some.map((row) => Number(row[name]));
  const latency = (isOwn: (pc: number) => boolean): number => {
    const own = rows.filter(({ pc }) => isOwn(Number(pc)));
    return weightedMean(column(own, "latencyCycles"), column(own, "transactions"));
  };
  return {
    indices: latency((pc) => pc === SPMV_LOADS.indices),
    val: latency((pc) => pc === SPMV_LOADS.val),
    y: latency((pc) => pc >= SPMV_LOADS.y),
    waiting: rows.reduce((sum, row) => sum + Number(row.latencyCycles) * Number(row.transactions), 0),
  };
}

async function checkVectors(card: Scorecard): Promise<void> {
  const gains: number[] = [];
  for (const [name, matrix] of Object.entries(MATRICES)) {
    const [scalar, vector] = [await profileSpmv(card, matrix, 1), await profileSpmv(card, matrix, 4)];
    card.direction(
      `SpMV, ${name}: the faster of indices[j] and val[j] is slower than y[ind]`,
      Math.min(scalar.indices, scalar.val),
      ">",
      scalar.y,
    );
    card.direction("  4-wide loads cut the summed latency by a factor", scalar.waiting / vector.waiting, ">", 1);
    card.direction("  and y is thrashed less", vector.y, "<", scalar.y);
    gains.push(scalar.waiting / vector.waiting);
  }
  card.direction("the gain is largest at 128 non-zeros, block diagonal", gains[3], ">", Math.max(...gains.slice(0, 3)));
}

/** The paper's size, four waves on 14 SMs, would take an hour. Here too each SM runs several blocks. */
async function checkConvergence(card: Scorecard): Promise<void> {
  const traces = [
    writeKernel(join(card.folder, "uneven.tmt"), spmv({ rows: 2048, degree: 51, isBlockDiagonal: false }, 1)),
  ];
  const subject = new Subject(SMALL_GPU.config, { traces, set: SMALL_GPU.set });
  const [profile, machine] = [await subject.profile(), await subject.machine()];
  const ratios = Array.from({ length: 64 }, (_, trial) => {
    const [{ l2ReadHits, l2Reads }] = runTrial(
      profile,
      machine,
      { snapshot: 4, writeHits: "present" },
      `${trial}`,
    ).kernels;
    return l2ReadHits / l2Reads;
  });
  const [early, late, last] = [20, 60, 64].map((trials) => standardDeviation(ratios.slice(0, trials)));
  card.compare("SpMV, 51 random non-zeros: the deviation of the L2's read hits is about the paper's", 0.02, last, 0.5);
  card.compare("  which has settled after 20 trials", last, early, 0.3);
  card.compare("  and barely moves after 60", last, late, 0.05);
}

export default async function (card: Scorecard): Promise<void> {
  await checkVectors(card);
  await checkConvergence(card);
}
