// Changes to text, bytes and plain data. Each takes a seeded Random, so an input follows from its number.

/** The ends of the integer types, and what lies beyond every limit. A size that is merely large only takes long. */
const NUMBERS = [
  ...[0, 1, 2, 3, 7, -1, -2, 31, 33, 63, 100, 255, 256, 257, 0.5, 1e-9, 1e-320],
  ...[2 ** 31 - 1, 2 ** 31, -(2 ** 31), 2 ** 32 - 1, 2 ** 32, 2 ** 48, 2 ** 53 - 1, 2 ** 53, 2 ** 64, 1e300, -1e300],
];
const NUMERALS = [
  ...NUMBERS.map(String),
  "1e999",
  "-0",
  "NaN",
  "Infinity",
  "0x",
  "0xffffffffffffffff",
  "9".repeat(400),
];
const WORDS = [
  ...["__proto__", "constructor", "toString", "length", "null", "undefined", "true", "", " ", "\n", "\r", "\t", "\0"],
  ...["\u2028", "\ufeff", "\u00a0", "\u0130", "\u{1f600}", "$&", "${", "$(", ..."\"'\\<>{}[]()&;:,.=#*-+|@%?!$"],
];
const BRACKETS = ["()", "[]", "{}", ["$(", ")"], ["<a>", "</a>"], ["-", ""], ['{"a":', "}"], ["/*", ""], ['"', ""]];
const TOKEN = /0x[\da-f]+|\d+(?:\.\d+)?|[a-z_]\w*|\s+|./gis;
/** Enough to overflow the stack, and for work that grows with the square of the length to pass the cap on time. */
const FLOOD_LENGTH = 200_000;

export const pick = (random, items) => items[random.below(items.length)];

function flood(random, piece) {
  return piece.repeat(Math.ceil((random.chance(0.15) ? FLOOD_LENGTH : 300) / (piece.length || 1)));
}

/** Replaces a token that fits `pattern` with what `make` gives. */
function changeToken(random, text, pattern, make) {
  const tokens = text.match(TOKEN) ?? [""];
  const places = [...tokens.keys()].filter((at) => pattern.test(tokens[at]));
  const at = pick(random, places) ?? 0;
  const alike = tokens[pick(random, places) ?? 0];
  return tokens.with(at, make(tokens[at], alike)).join("");
}

function changeLines(random, text, change) {
  const lines = text.split("\n");
  change(lines, random.below(lines.length), random.below(lines.length));
  return lines.join("\n");
}

const extremeNumber = (random, text) => changeToken(random, text, /^\d/, () => pick(random, NUMERALS));
const otherName = (random, text) => changeToken(random, text, /^[a-z_]/i, (_, alike) => alike);

/** `donor` is another valid text of the kind. */
const TEXT_CHANGES = [
  ...[extremeNumber, extremeNumber, extremeNumber, otherName, otherName],
  (random, text) => changeToken(random, text, /^\d/, (_, alike) => alike),
  (random, text) => changeToken(random, text, /^\w/, () => pick(random, WORDS)),
  (random, text) => changeToken(random, text, /./s, (token) => token + pick(random, WORDS)),
  (random, text) => changeToken(random, text, /\S/, () => ""),
  (random, text, donor) => changeToken(random, text, /^\w/, () => pick(random, donor.match(/\w+/g) ?? WORDS)),
  (random, text) => changeToken(random, text, /./s, (token) => flood(random, pick(random, [token, " ", "\n", "1"]))),
  (random, text) =>
    changeToken(random, text, /\W/, (token, alike) => flood(random, token + pick(random, ["a", alike]))),
  (random, text) => {
    const [open, close] = pick(random, BRACKETS);
    const opening = flood(random, open);
    return changeToken(random, text, /^\w/, (token) => opening + token + close.repeat(opening.length / open.length));
  },
  (random, text) => changeLines(random, text, (lines, at) => lines.splice(at, 1 + random.below(3))),
  (random, text) => changeLines(random, text, (lines, at, other) => lines.splice(at, 0, lines[other])),
  (random, text) => changeLines(random, text, (lines, at, to) => lines.splice(to, 0, ...lines.splice(at, 1))),
  (random, text) => changeLines(random, text, (lines, at) => lines.splice(at, 1, flood(random, `${lines[at]}\n`))),
  (random, text, donor) =>
    changeLines(random, text, (lines, at) => lines.splice(at, 0, pick(random, donor.split("\n")))),
  (random, text) => text.slice(0, random.below(text.length)),
];

export function mutateText(random, text, donor = text) {
  return pick(random, TEXT_CHANGES)(random, text, donor);
}

const around = (bytes, at, removed, ...added) =>
  Buffer.concat([bytes.subarray(0, at), ...added, bytes.subarray(at + removed)]);
const overwrite = (bytes, at, piece) => around(bytes, at, piece.length, piece).subarray(0, bytes.length);

const BYTE_CHANGES = [
  (random, bytes, at) => overwrite(bytes, at, Buffer.of(bytes[at] ^ (1 << random.below(8)))),
  (random, bytes, at) => overwrite(bytes, at, Buffer.of(random.below(256))),
  (random, bytes, at) => overwrite(bytes, at, Buffer.of(pick(random, [0, 1, 2, 127, 128, 255]))),
  (random, bytes, at) => overwrite(bytes, at - (at % 4), Buffer.alloc(1 + random.below(8), pick(random, [0, 255]))),
  (random, bytes, at) => overwrite(bytes, at, bytes.subarray(random.below(bytes.length)).subarray(0, 8)),
  (random, bytes, at) => around(bytes, at, pick(random, [1, 52, 64, 72, 80, Infinity])),
  (random, bytes, at) => around(bytes, at, 0, Buffer.alloc(pick(random, [1, 9, 300]), random.below(256))),
  (random, bytes) => Buffer.concat(Array(2 + random.below(8)).fill(bytes)),
];

export function mutateBytes(random, bytes) {
  return pick(random, BYTE_CHANGES)(random, Buffer.from(bytes), random.below(bytes.length));
}

const oddValue = (random) =>
  pick(random, [null, undefined, true, "", "x", "__proto__", [], [[]], [null], {}, { toString: 0 }, Number.NaN, -1, 0]);

function mutateLeaf(random, value) {
  if (random.chance(0.25)) return oddValue(random);
  // A small number is most often in range, and so reaches what lies behind the checks.
  if (typeof value === "number")
    return random.chance(0.5) ? pick(random, [0, value + 1, random.below(24)]) : pick(random, NUMBERS);
  if (typeof value === "string") return mutateText(random, value);
  return value instanceof Uint8Array ? mutateBytes(random, value) : oddValue(random);
}

/** A copy with one part changed. It descends by chance, so a long list gets no more attention than its neighbours. */
export function mutateValue(random, value) {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return mutateLeaf(random, value);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  if (entries.length === 0 || random.chance(0.05)) return oddValue(random);
  const at = random.below(entries.length);
  const [key, part] = entries[at];
  if (random.chance(0.06)) entries.splice(at, random.chance(0.8) ? 1 : Infinity);
  else if (random.chance(0.04)) entries.push([pick(random, WORDS), part]);
  else if (random.chance(0.05)) entries[at] = [key, pick(random, entries)[1]];
  else entries[at] = [key, mutateValue(random, part)];
  if (value instanceof Map) return new Map(entries);
  return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}
