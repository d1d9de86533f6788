// A checkpoint is one file: a signature, the format's version (32 bits, little-endian), the SHA-256 of the rest, and
// then the content as deflated MessagePack.

import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { deflateSync, inflateSync } from "node:zlib";
import { Packer } from "../../../links/pack.js";
import type { Graph } from "../../../sdl/graph.js";
import { InputError } from "../../../sdl/problems.js";
import { misfit } from "../../../sdl/shape.js";
import type { Records } from "../partition/output.js";
import { writeWhole } from "../results/write-whole.js";
import { CONTENT } from "./content-shape.js";
import { SIGNATURE } from "./signature.js";

const FORMAT_VERSION = 1;
const DIGEST_START: number = SIGNATURE.length + 4;
const BODY_START: number = DIGEST_START + 32;
/** The most that Node reads, and holds, in one piece. */
const MOST_FILE_BYTES: number = 2 ** 31 - 1;
const MOST_CONTENT_BYTES: number = 2 ** 32 - 1;

export interface Checkpoint {
  /** Everything before this tick has happened, and nothing else. */
  time: number;
  /** Its place among the checkpoints of its run, from 1. */
  number: number;
  lastRelease: number;
  lastActivity: number;
  graph: Graph;
  workingFolder: string;
  /** The user's libraries. */
  modules: readonly string[];
  /** By component, in the graph's order. */
  states: Uint8Array[];
  records: Records;
}

function digestOf(body: Uint8Array): Buffer {
  return createHash("sha256").update(body).digest();
}

export function writeCheckpoint(path: string, checkpoint: Checkpoint): void {
  const body = deflateSync(new Packer().pack(checkpoint), { level: 1 });
  const version = Buffer.alloc(4);
  version.writeUInt32LE(FORMAT_VERSION);
  writeWhole(path, [SIGNATURE, version, digestOf(body), body], { durable: true });
}

export function readCheckpoint(path: string): Checkpoint {
  const refuse = (cause: string, remedy: string): InputError =>
    new InputError({ cause, remedy, origin: { file: path } });
  const damaged = refuse("this checkpoint is damaged or cut short", "Resume from an earlier one, or copy it again.");
  if (statSync(path).size > MOST_FILE_BYTES)
    throw refuse("this checkpoint is larger than the limit of 2 GiB", "Check that it is the file you meant.");
  const bytes = readFileSync(path);
  const body = bytes.subarray(BODY_START);
  if (bytes.length <= BODY_START || bytes.toString("latin1", 0, SIGNATURE.length) !== SIGNATURE) throw damaged;
  const version = bytes.readUInt32LE(SIGNATURE.length);
  if (version !== FORMAT_VERSION) {
    throw refuse(
      `this checkpoint has format ${version}, and this version reads format ${FORMAT_VERSION}`,
      "It is damaged, or needs a newer Tickmesh.",
    );
  }
  if (!digestOf(body).equals(bytes.subarray(DIGEST_START, BODY_START))) throw damaged;
  let checkpoint: Checkpoint;
  try {
    checkpoint = new Packer().unpack(inflateSync(body, { maxOutputLength: MOST_CONTENT_BYTES }));
  } catch {
    throw damaged;
  }
  if (misfit(checkpoint, CONTENT) !== undefined || checkpoint.states.length !== checkpoint.graph.components.length)
    throw damaged;
  return checkpoint;
}
