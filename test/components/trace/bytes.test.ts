import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import t from "tap";
import { checkRecordFile } from "../../../components/trace/bytes/check.js";
import { gzipSource, PakoSource } from "../../../components/trace/bytes/gzip.js";
import { ByteWindow, SMALL_WINDOW_BYTES } from "../../../components/trace/bytes/window.js";
import { LiblzmaSource, loadLiblzma } from "../../../components/trace/bytes/xz-liblzma.js";
import { WasmXzSource } from "../../../components/trace/bytes/xz-wasm.js";
import { scramble } from "../../../components/trace/synthetic/program.js";
import { scratch } from "../../support/files.js";
import { badInput } from "./support.js";

const content = Buffer.from(Array.from({ length: 200_000 }, (_, at) => scramble(at, 0) % 4));
const xz =
  spawnSync("xz", ["--version"]).status === 0 && ((input, ...flags) => execFileSync("xz", ["-0", ...flags], { input }));
const liblzma = loadLiblzma();

function readAll(source) {
  const pieces = [];
  const piece = Buffer.alloc(777);
  for (let count = source.read(piece); count > 0; count = source.read(piece))
    pieces.push(Buffer.from(piece.subarray(0, count)));
  return Buffer.concat(pieces);
}

for (const [name, pack, open] of [
  ["Node's inflater", gzipSync, gzipSource],
  ["pako", gzipSync, (file, piece) => new PakoSource(file, piece)],
  ["liblzma", liblzma && xz, (file, piece) => new LiblzmaSource(liblzma, file, piece)],
  ["xz in WebAssembly", xz, (file, piece) => new WasmXzSource(file, piece)],
]) {
  t.test(
    `${name} reads joined and padded files in pieces, and explains damage`,
    { skip: !pack && "needs xz and liblzma" },
    async (t) => {
      const [first, second] = [pack(content.subarray(0, 1001)), pack(content.subarray(1001))];
      const flipped = Buffer.from(second);
      flipped[flipped.length >> 1] ^= 0x55;
      const folder = scratch(t, {
        joined: Buffer.concat([first, second, Buffer.alloc(4096)]),
        cut: second.subarray(0, -9),
        flipped,
      });
      for (const piece of [64, first.length, 65536])
        t.ok(readAll(open(join(folder, "joined"), piece)).equals(content), `pieces of ${piece}`);
      t.throws(
        () => readAll(open(join(folder, "cut"), 512)),
        badInput(/cut: the trace is truncated: its \w+ data ends early/),
      );
      t.throws(() => readAll(open(join(folder, "flipped"), 512)), badInput(/flipped: the trace is corrupt/));
      t.throws(() => checkRecordFile(join(folder, "cut"), 80), badInput(/truncated/));
      t.doesNotThrow(() => checkRecordFile(join(folder, "joined"), 80));
    },
  );
}

t.test(
  "without liblzma, xz's usual options are read and the others explained",
  { skip: !xz && "needs xz" },
  async (t) => {
    const read = (...flags) =>
      readAll(new WasmXzSource(join(scratch(t, { file: xz(content, ...flags) }), "file"), 512));
    for (const flag of ["--check=crc32", "--check=none", "--block-size=5000", "--lzma2=dict=64MiB,mf=hc3"])
      t.ok(read(flag).equals(content), flag);
    t.throws(() => read("--delta", "--lzma2=preset=0"), badInput(/only liblzma has/));
  },
);

t.test("a window stays small however long the content is", async (t) => {
  const zeros = Buffer.alloc(4_000_000);
  const folder = scratch(t, {
    plain: zeros,
    packed: gzipSync(zeros),
    disguised: Buffer.concat([gzipSync(zeros), gzipSync("x")]),
  });
  for (const [name, bytes] of [
    ["plain", 4_000_000],
    ["packed", 4_000_000],
    ["disguised", 4_000_001],
  ]) {
    const window = new ByteWindow(join(folder, name), SMALL_WINDOW_BYTES);
    t.same([window.drain(), window.bytes.length], [bytes, SMALL_WINDOW_BYTES], name);
  }
});
