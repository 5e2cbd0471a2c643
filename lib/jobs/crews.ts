import { statSync } from "node:fs";
import type { IndexFile } from "../file/index_file.ts";
import { Crew, type ThreadOptions } from "../host/crew.ts";
import { withoutCompressionEnding } from "../input/detect.ts";
import type { RamOptions } from "./common/options.ts";
import { identityOf } from "./common/paths.ts";
import { ramOf } from "./common/room.ts";

/** The threads for a job over these files. How much a pipe or a compressed file holds shows only later. */
export function crewFor(paths: string[], options: ThreadOptions & RamOptions): Crew {
  const isSized = (path: string) =>
    path !== "-" && identityOf(path) && path === withoutCompressionEnding(path);
  const bytes = () => paths.reduce((sum, path) => sum + statSync(path).size, 0);
  // The package's build puts the worker beside this code too.
  return new Crew(
    new URL("./worker.ts", import.meta.url),
    { threads: options.threads, ram: ramOf(options) },
    paths.every(isSized) ? bytes() : undefined,
  );
}

/** Threads share an index that is loaded, so one that does not fit is read by one. */
export function crewToReply(
  file: IndexFile,
  paths: string[],
  options: ThreadOptions & RamOptions,
): Crew {
  const crew = crewFor(paths, options);
  if (crew.size === 1) return crew;
  if (!file.fits) return crewFor(paths, {});
  file.prepareToShare();
  return crew;
}
