// The licences of the packages whose code the bundle holds. Those of a report's page are in the page itself.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const PACKAGE_FOLDER = /^.*node_modules[/\\]((?:@[^/\\]+[/\\])?[^/\\]+)/;

export function writeNotices(chunks, folder) {
  const packages = new Map(
    chunks.flatMap(({ moduleIds }) => moduleIds.map((id) => PACKAGE_FOLDER.exec(id))).filter(Boolean),
  );
  const notices = [...packages].sort().map(([path, name]) => {
    const licence = readdirSync(path).find((file) => /^licen[cs]e/i.test(file));
    if (!licence) throw new Error(`${name} has no licence file, so it cannot be bundled`);
    return `${name}\n\n${readFileSync(join(path, licence), "utf8").trim()}\n`;
  });
  const heading =
    "The files in this folder hold code of the packages below. report/libraries.js has its own notices.\n";
  writeFileSync(join(folder, "NOTICES.txt"), [heading, ...notices].join(`\n${"-".repeat(80)}\n`));
}
