import t from "tap";
import { matchAll, read, sdl } from "./support.js";

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join("");
const named = (name, sections) => sdl(`<component name="${name}" type=t/>`, sections);
const variables = (first, depth, next) =>
  `<variables><v0>${first}</v0>${times(depth, (n) => `<v${n + 1}>${next(`$v${n}`)}</v${n + 1}>`)}</variables>`;
const repeat = (count, contents = "") => `<repeat var=i count=${count}>${contents}</repeat>`;
const chain = (depth, make) => Object.fromEntries(Array.from({ length: depth }, (_, n) => [`f${n}`, make(n)]));

t.test("input that expands or nests without bound is refused at a limit", async (t) => {
  const laughs = `<!DOCTYPE x [<!ENTITY e0 "ha">${times(9, (n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`)}]>`;
  for (const [files, pattern] of [
    [laughs + named("&e9;"), /entity expansion of &e\d; is past the limit of 1,000,000 characters/],
    [`<!DOCTYPE x [<!ENTITY e "&e;">]>${named("&e;")}`, /entity expansion of &e; nests past/],
    [
      named(
        "$v4",
        variables("x".repeat(1000), 4, (v) => v.repeat(10)),
      ),
      /1,000,000 characters in a value/,
    ],
    [
      named(
        "$v12",
        variables("", 12, (v) => v.repeat(10)),
      ),
      /10,000 variables in a value/,
    ],
    [
      named(
        "$v17",
        variables("x", 17, (v) => v),
      ),
      /nests past the limit of 16 levels/,
    ],
    [
      named(
        "$v1",
        variables("$v1", 1, (v) => v),
      ),
      /cycle: \$v1 -> \$v0 -> \$v1/,
    ],
    [named(`$(${"(".repeat(101)}1${")".repeat(101)})`), /expression nests past/],
    [named(`$(1${"+1".repeat(250)})`), /limit of 500 characters/],
    [sdl(repeat(1e15)), /4,000,000 repetitions/],
    [sdl(repeat(1000, repeat(1000, repeat(1000)))), /4,000,000 repetitions/],
    [sdl(repeat(1001, repeat(1000, "<component name=c type=t/>"))), /1,000,000 components/],
    [sdl(repeat(1e6, "<a/>".repeat(11))), /10,000,000 elements/],
    [sdl(repeat(1000, `<component name=c$i type=${"t".repeat(3e5)}/>`)), /250,000,000 characters/],
    [sdl("x".repeat(1e6 + 1)), /text of <sst> is past the limit/],
    [sdl("<a>".repeat(1e5)), /elements nest past the limit of 100/],
    [sdl(`<a ${times(101, (n) => `a${n}=1 `)}/>`), /100 attributes/],
    [{ main: sdl("<include file=f0/>"), ...chain(18, (n) => `<include file=f${n + 1}/>`) }, /includes nest past/],
    [{ main: sdl(repeat(1001, "<include file=f$i/>")), ...chain(1001, () => "") }, /1,000 files/],
    [sdl(`<a b="${"x".repeat(1e6)}"/>`), /a tag is past the limit of 1,000,000 characters/],
    ["[".repeat(1e5), /JSON nests past the limit of 100/],
  ]) {
    matchAll(t, (await read(t, files)).errors, pattern);
  }
});

t.test("a repeat in a rarely taken branch is not multiplied by the repeats round it", async (t) => {
  const rare = `<if test="i == 0">${repeat(1000, "<component name=c$i type=t/>")}</if>`;
  const { graph, errors } = await read(t, sdl(repeat(10000, rare)));
  t.same([errors, graph.components.length], [[], 1000]);
});
