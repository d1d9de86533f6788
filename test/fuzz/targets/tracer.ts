// PTX and launch descriptions, recorded for a moment and analysed without running.
import { GpuTraceWriter } from "../../../components/trace/compact/writer.js";
import { readDescription, readModule } from "../../../tools/tracer/ptx/files.js";
import { Host } from "../../../tools/tracer/ptx/launch/host.js";
import { Program } from "../../../tools/tracer/ptx/machine/program.js";
import { example, lazily } from "./support.js";

const estimate = lazily("tools/estimate/estimate", "estimate");

const EVERY_FORM = `.version 8.0
.target sm_70
.address_size 64
.file 1 "k.cu"
.extern .func (.param .b32 count) vprintf (.param .b64 format, .param .b64 values);
.extern .func (.param .b64 at) malloc (.param .b64 bytes);
.global .align 1 .b8 $str[7] = {37, 53, 100, 37, 102, 10, 0};
.const .align 4 .u32 table[2][2] = {{1, 2}, {3}};
.global .u64 pointer = generic(table);
.extern .shared .align 16 .b8 dynamic[];
.func (.reg .b32 result) twice (.reg .b32 value) {
  shl.b32 result, value, 1;
  ret;
}
.visible .entry k(.param .u64 out, .param .align 8 .b8 pair[16], .param .f32 scale) .maxntid 64, 1, 1 .minnctapersm 2 {
  .local .align 8 .b8 stack[16];
  .shared .align 4 .b32 tile[64];
  .reg .pred %p<3>;
  .reg .b16 %h<2>;
  .reg .b32 %r<9>;
  .reg .f32 %f<5>;
  .reg .f64 %fd<2>;
  .reg .b64 %d<6>;
  .loc 1 3 5
  ld.param.u64 %d0, [out];
  ld.param.f32 %f0, [scale];
  ld.param.v2.u32 {%r6, %r7}, [pair+8];
  mov.u32 %r0, %tid.x;
  mad.wide.u32 %d1, %r0, 4, %d0;
  ld.const.u32 %r1, [table+4];
  cvt.rn.f32.s32 %f1, %r0;
  fma.rn.f32 %f2, %f1, 0f3F800000, %f0;
  cvt.rn.f16.f32 %h0, %f2;
  cvt.f64.f32 %fd0, %f2;
  sqrt.rn.f64 %fd1, %fd0;
  bfe.u32 %r2, %r0, 1, 3;
  lop3.b32 %r2, %r2, %r0, %r1, 0x96;
  div.s32 %r8, %r6, %r2;
  mov.b64 {%r3, %r4}, %d1;
  setp.lt.and.u32 %p0|%p1, %r0, 7, !%p2;
  selp.b32 %r3, %r3, -1, %p0;
  shfl.sync.down.b32 %r4, %r0, 1, 31, -1;
  vote.sync.ballot.b32 %r5, %p0, -1;
  st.shared.u32 [tile+4], %r4;
  st.local.v2.u32 [stack], {%r3, %r5};
  bar.sync 0;
  cp.async.ca.shared.global [dynamic], [%d0], 4;
  atom.global.add.u32 %r5, [%d0], 1;
  call (%r3), twice, (%r0);
  @%p1 bra $done;
  {
    .param .b64 format;
    .param .b64 values;
    .param .b32 count;
    cvta.global.u64 %d2, $str;
    cvta.local.u64 %d3, stack;
    st.param.b64 [format], %d2;
    st.param.b64 [values], %d3;
    call.uni (count), vprintf, (format, values);
  }
$again:
  sub.s32 %r1, %r1, 1;
  setp.gt.s32 %p2, %r1, 0;
  @%p2 bra $again;
  $places: .branchtargets $done, $again;
  brx.idx %r1, $places;
$done:
  st.global.u32 [%d1], %r3;
  ret;
}
`;

const EVERY_COMMAND = `# A comment
option size = 2 ** 6
let half = size > 8 ? ceil(size / 2) : 0x4 | 1
buffer out i32[size] = ring(i, size) % 7 + 16 * random()
buffer other i32 = file "numbers.txt"
buffer few u64 = {1, 18446744073709551615}
symbol table u32 = [1, 2, 3, 4]
repeat 2 as round {
  k<<<(1, 2), dim3(half), 16>>>(out + 1, {few, i32(round), 1.5f}, -0.5)
  fill other = out[i] >> 1
}
while size > 32 { let size = size - 0.016k; swap out other; swap other out }
print other
`;
const ONE_LAUNCH = "buffer out i32[64]\nk<<<1, 40, 16>>>(out, {out, 1, 2}, 0.5)\n";

const suiteKernel = (name) => ({
  "k.ptx": example(`suite/${name}.ptx`),
  "k.launch": String(example(`suite/${name}.launch`)).replace(/option size = \w+/, "option size = 32"),
});

/** Ends work that is valid, and long. */
class Enough extends Error {}

/** Has `owner[method]` end the input once `costOf` its calls adds up to `budget`. */
function ration(owner, method, budget, costOf = () => 1) {
  const original = owner[method].bind(owner);
  let spent = 0;
  owner[method] = (...values) => {
    spent += costOf(...values);
    if (spent > budget) throw new Enough();
    return original(...values);
  };
}

/** A mutated path could lead anywhere. */
const withoutSaves = (commands) =>
  commands
    .filter(({ kind }) => kind !== "save")
    .map((each) => (each.body ? { ...each, body: withoutSaves(each.body) } : each));

const read = () => ({ description: readDescription("k.launch"), module: readModule("k.ptx") });

function record({ description, module }) {
  const program = new Program(module, () => {});
  const writer = new GpuTraceWriter("k.tmt", { instructionSet: "ptx", madeFrom: "k.ptx" });
  // What passes the limit of 2 GiB is left for the product to refuse.
  ration(program.memory, "reserve", 2 ** 24, (bytes) => (bytes < 2 ** 31 ? bytes : 0));
  ration(writer.file, "append", 40);
  const settings = { options: new Map(), mostBlockInstructions: 20_000 };
  try {
    new Host(program, { ...description, commands: withoutSaves(description.commands) }, settings, writer).run();
    writer.finish();
  } catch (error) {
    if (!(error instanceof Enough)) throw error;
  } finally {
    writer.discard();
  }
}

const OWN = [
  { "k.ptx": EVERY_FORM, "k.launch": EVERY_COMMAND, "numbers.txt": "1, 2\n-3 nan\n" },
  { "k.ptx": EVERY_FORM, "k.launch": ONE_LAUNCH },
];

export const TRACER = {
  ptx: { seeds: () => [...OWN, ...OWN, ...["reduction", "bfs"].map(suiteKernel)], read, use: record },
  "ptx-static": {
    seeds: () => [...OWN, ...["matmul-tiled", "spmv"].map(suiteKernel)],
    read,
    use: () => estimate("static", undefined, { flags: { ptx: "k.ptx", hardware: "k20" } }),
  },
};
