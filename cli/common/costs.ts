// Where the cost table is kept, and how a command gets one.

import { existsSync, mkdirSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import process from "node:process";
import type { CostTable } from "../../lib/cost/table.ts";
import { messageOf } from "../../lib/errors.ts";
import { attempt } from "../../lib/host/file_system.ts";
import { readCostFile } from "../../lib/jobs/cost_file.ts";
import { profile } from "../../profiler/profile.ts";
import { writeText } from "./files.ts";
import { note, progress, warn } from "./terminal.ts";

function cacheFolder(): string {
  const { env, platform } = process;
  const home = env.HOME || ".";
  if (platform === "win32") return env.LOCALAPPDATA || home;
  // The XDG specification has a relative path ignored: it would name a new cache in each folder.
  if (env.XDG_CACHE_HOME && isAbsolute(env.XDG_CACHE_HOME)) return env.XDG_CACHE_HOME;
  return join(home, platform === "darwin" ? "Library/Caches" : ".cache");
}

function savedCostsPath(): string {
  return join(process.env.CARMI_HOME || join(cacheFolder(), "carmi"), "costs.json");
}

export async function saveCosts(table: CostTable, path?: string): Promise<string> {
  if (!path) {
    const folder = dirname(path = savedCostsPath());
    attempt(`create ${folder}`, () => mkdirSync(folder, { recursive: true }));
  }
  await writeText(path, `${JSON.stringify(table, null, 2)}\n`);
  return path;
}

export function savedCosts(): CostTable | undefined {
  return existsSync(savedCostsPath()) ? readCostFile(savedCostsPath()) : undefined;
}

/** Saves the table too, so that the next build of the same keys gives the same index. */
export async function quickCosts(): Promise<CostTable> {
  note(
    "No cost table is saved yet, so running a quick profile first. carmi profile makes a better one.",
  );
  const table = await profile({ quick: true, onProgress: progress("Profiling") });
  await saveCosts(table).catch((error) => warn(messageOf(error)));
  return table;
}
