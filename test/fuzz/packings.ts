// A changed byte seldom gets past a checksum or a decompressor, so these unpack a file, change it, and pack it again.
import { createHash } from "node:crypto";
import { deflateSync, gunzipSync, gzipSync, inflateSync } from "node:zlib";
import { Packr } from "msgpackr";
import { isGzip } from "../../components/trace/bytes/gzip.js";
import {
  decodeExtent,
  EXTENT_BYTES,
  encodeExtents,
  isCompact,
  MAGIC,
  newPacker,
} from "../../components/trace/compact/layout.js";
import { Packer } from "../../links/pack.js";
import { SIGNATURE } from "../../src/run/checkpoint/signature.js";
import { mutateBytes, mutateText, mutateValue, pick } from "./mutations.js";

/** Appends one chunk, changed, and an index that points to it. */
function mutateCompact(random, bytes) {
  const packer = newPacker();
  const parts = [Buffer.from(bytes)];
  const chunk = ([offset, length]) => inflateSync(bytes.subarray(offset, offset + length));
  const append = (content) => [Buffer.concat(parts).length, parts[parts.push(deflateSync(content)) - 1].length];
  let index = packer.unpack(chunk(decodeExtent(bytes.subarray(-EXTENT_BYTES - MAGIC.length))));
  const owner = index.kind === "gpu" ? pick(random, index.launches) : index;
  if (random.chance(0.35)) index = mutateValue(random, index);
  else if (random.chance(0.5))
    owner.instructions = append(packer.pack(mutateValue(random, packer.unpack(chunk(owner.instructions)))));
  else if (index.kind === "gpu") {
    const at = owner.directory + EXTENT_BYTES * random.below(owner.info.blocks);
    encodeExtents([append(mutateBytes(random, chunk(decodeExtent(bytes.subarray(at)))))]).copy(parts[0], at);
  } else {
    const piece = pick(random, pick(random, index.threads).pieces);
    piece.splice(0, 2, ...append(mutateBytes(random, chunk(piece))));
  }
  const trailer = encodeExtents([append(packer.pack(index))]);
  return Buffer.concat([...parts, trailer, Buffer.from(MAGIC)]);
}

const CHECKPOINT_HEAD_BYTES = SIGNATURE.length + 4;
const DIGEST_BYTES = 32;

/** The checkpoint with what `change` makes of its content, and a digest that fits. */
export function repackCheckpoint(bytes, change) {
  const packer = new Packer();
  const content = packer.unpack(inflateSync(bytes.subarray(CHECKPOINT_HEAD_BYTES + DIGEST_BYTES)));
  const body = deflateSync(packer.pack(change(content)), { level: 1 });
  return Buffer.concat([bytes.subarray(0, CHECKPOINT_HEAD_BYTES), createHash("sha256").update(body).digest(), body]);
}

function mutateCheckpoint(random, bytes) {
  return repackCheckpoint(bytes, (content) => {
    if (random.chance(0.4)) return mutateValue(random, content);
    if (random.chance(0.5)) return { ...content, graph: mutateValue(random, content.graph) };
    const [packer, at] = [new Packer(), random.below(content.states.length)];
    content.states[at] = packer.pack(mutateValue(random, packer.unpack(content.states[at])));
    return content;
  });
}

function mutateJson(random, bytes) {
  let value = JSON.parse(bytes);
  // A large file has many parts that nothing reads.
  do value = mutateValue(random, value);
  while (random.chance(bytes.length > 5000 ? 0.7 : 0.2));
  return Buffer.from(JSON.stringify(value) ?? "");
}

function mutateLoosely(random, bytes, donor) {
  let changed = bytes;
  do {
    const isText = !bytes.includes(0) && random.chance(0.95);
    changed = isText ? Buffer.from(mutateText(random, String(changed), String(donor))) : mutateBytes(random, changed);
  } while (random.chance(0.3) && changed.length < 10 * bytes.length);
  return changed;
}

/** Changes a valid file in a way that suits its kind. `donor` is another file to take words and lines from. */
export function mutateFile(random, name, bytes, donor) {
  if (random.chance(0.15)) return mutateLoosely(random, bytes, donor);
  if (isGzip(bytes)) return gzipSync(mutateLoosely(random, gunzipSync(bytes), donor), { level: 1 });
  if (isCompact(bytes)) return mutateCompact(random, bytes);
  if (name.endsWith(".checkpoint")) return mutateCheckpoint(random, bytes);
  if (name.endsWith(".json")) return mutateJson(random, bytes);
  if (!name.endsWith(".msgpack") || random.chance(0.3)) return mutateLoosely(random, bytes, donor);
  const packer = new Packr({ useRecords: false });
  return Buffer.from(packer.pack(mutateValue(random, packer.unpack(bytes))));
}
