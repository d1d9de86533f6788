import { existsSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { namesIn } from "../../../sdl/text-file.js";

/** `path`, or else the file beside it whose name differs only in letter case or by a further .gz. */
export function findFile(path: string): string {
  if (existsSync(path)) return path;
  const wanted = basename(path).toLowerCase();
  const found = namesIn(dirname(path))
    .sort()
    .find((name) => name.toLowerCase() === wanted || name.toLowerCase() === `${wanted}.gz`);
  return found === undefined ? path : join(dirname(path), found);
}

/** Names the record file of each thread or warp of a header, spelt as the first one's is. */
export function rawFiles(header: string, firstId: number): (id: number) => string {
  const ending = `_${firstId}.raw`;
  const first = findFile(`${header.slice(0, header.length - extname(header).length)}${ending}`);
  const cut = first.toLowerCase().lastIndexOf(ending);
  const [stem, extension] = [first.slice(0, cut), first.slice(cut + ending.length - ".raw".length)];
  return (id) => `${stem}_${id}${extension}`;
}
