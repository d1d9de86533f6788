import { join } from "node:path";
import { estimate } from "../../tools/estimate/estimate.js";
import type { Row } from "../../tools/estimate/estimator.js";
import type { Scorecard } from "../scorecard.js";
import { convolution, writeKernel } from "./kernels.js";
import { type Variant, writeRayTracer } from "./ray-tracer.js";
import { SMALL_GPU } from "./workloads.js";

type Figure = (column: string, allocation?: string) => number;

async function profileRays(card: Scorecard, variant: Variant): Promise<Figure> {
  const traces = [writeRayTracer(join(card.folder, "rays.tmt"), variant)];
  const { summary, tables } = await estimate("allocations", SMALL_GPU.config, { traces, set: SMALL_GPU.set });
  return (column, name) =>
    Number((name ? tables.allocations.rows.find(({ allocation }) => allocation === name) : summary)?.[column]);
}

async function checkRayTracer(card: Scorecard): Promise<void> {
  const usual = await profileRays(card, { shufflesVertices: false, bands: 0 });
  const shuffled = await profileRays(card, { shufflesVertices: true, bands: 0 });
  const banded = await profileRays(card, { shufflesVertices: false, bands: 4 });
  for (const name of ["vertices", "normals", "bvh", "(local)"])
    card.direction(
      `ray tracer: shuffling vertices lowers L1 hits on ${name}`,
      shuffled("l1HitRate", name),
      "<",
      usual("l1HitRate", name),
    );
  card.direction("neighbouring pixels on one SM raise L1 hits", banded("l1HitRate"), ">", usual("l1HitRate"));
  card.direction("  and lower L2 hits", banded("l2HitRate"), "<", usual("l2HitRate"));
  for (const name of ["frame", "normals"])
    card.direction(`the share of ${name} in the traffic`, usual("l1Share", name), "<", 0.05);
}

/** The image is as large as that of ResNet's first layer. */
async function checkConvolution(card: Scorecard): Promise<void> {
  const arrays = { input: 4 * 226 * 226, weights: 36, output: 4 * 226 * 226 };
  const rowsOf = async (direction: "across" | "along"): Promise<readonly Row[]> => {
    const traces = [writeKernel(join(card.folder, `${direction}.tmt`), convolution(224, direction), arrays)];
    return (await estimate("allocations", "gtx480", { traces, flags: { hardware: "rtx2080ti" } })).tables.allocations
      .rows;
  };
  const [[across], along] = [await rowsOf("across"), await rowsOf("along")];
  const swapped = along.find(({ allocation }) => allocation === "input");
  card.exact("convolution across rows on an RTX 2080 Ti: the busiest array", "input", across.allocation);
  card.direction("  hits poorly", Number(across.l1HitRate), "<", 0.5);
  card.direction("  and better with x and y swapped", Number(swapped?.l1HitRate), ">", Number(across.l1HitRate));
}

export default async function (card: Scorecard): Promise<void> {
  await checkConvolution(card);
  await checkRayTracer(card);
}
