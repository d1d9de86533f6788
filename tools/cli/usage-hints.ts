// What to add when the command line is refused, for habits that come from SST.
const SST_FLAGS: ReadonlyMap<string, string> = new Map([
  ["--output-json", "tickmesh graph CONFIG --format json"],
  ["--output-dot", "tickmesh graph CONFIG --format dot"],
  ["--add-lib-path", "--lib MODULE"],
  ["--lib-path", "--lib MODULE"],
  ["--load-checkpoint", "tickmesh run CHECKPOINT"],
]);

/** `code` is commander's for the refusal. */
export function usageHint(code: string, words: readonly string[]): string | undefined {
  if (code === "commander.unknownCommand" && /\.\w+$/.test(words[0]))
    return `to run it, write: tickmesh run ${words[0]}`;
  if (code !== "commander.unknownOption") return undefined;
  const flag = words.map((word) => word.split("=")[0]).find((name) => SST_FLAGS.has(name));
  if (flag !== undefined) return `SST's ${flag} is here: ${SST_FLAGS.get(flag)}`;
  return words.some((word) => /\.py$/i.test(word))
    ? 'the arguments of a Python configuration go after "--"'
    : undefined;
}
