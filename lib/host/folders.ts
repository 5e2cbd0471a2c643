// The data files that a folder stands for.

import { readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "./file_system.ts";

/** What writers of datasets put beside the data, such as _SUCCESS, and indexes. _id=1 is a column. */
const NOT_DATA = /^\.|^_[^=]*$|\.(carmi|crc|md)$/i;

const inOrder = new Intl.Collator("en", { numeric: true }).compare;

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false; // Opening it will say why.
  }
}

/** `seen` keeps a link from leading to a folder twice. */
function filesBelow(top: string, folder: string, seen: Set<string>): string[] {
  const path = join(top, folder);
  return attempt(`read ${path}`, () => {
    if (seen.size === seen.add(realpathSync(path)).size) return [];
    return readdirSync(path).filter((name) => !NOT_DATA.test(name)).sort().sort(inOrder);
  }).flatMap((name) => {
    const inner = join(folder, name);
    return isFolder(join(top, inner)) ? filesBelow(top, inner, seen) : [inner];
  });
}

/** Their paths from the folder, in the order of their names. Undefined unless the path is a folder's. */
export function dataFilesIn(path: string): string[] | undefined {
  return isFolder(path) ? filesBelow(path, "", new Set()) : undefined;
}
