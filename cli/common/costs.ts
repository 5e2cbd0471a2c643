// Where the cost table is kept, and how a command gets one.

import { existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { checkCostTable, type CostTable } from "../../lib/cost/table.ts";
import { InputError, messageOf } from "../../lib/errors.ts";
import { attempt } from "../../lib/host/file_system.ts";
import { sniffEncoding } from "../../lib/input/source/text.ts";
import { profile } from "../../profiler/profile.ts";
import { writeText } from "./files.ts";
import { note, progress, warn } from "./terminal.ts";

const MAX_TABLE_BYTES = 2 ** 20;

function savedCostsPath(): string {
  const { env, platform } = process;
  const home = env.HOME ?? ".";
  if (env.CARMI_HOME) return join(env.CARMI_HOME, "costs.json");
  const cache = platform === "win32"
    ? env.LOCALAPPDATA ?? home
    : env.XDG_CACHE_HOME || join(home, platform === "darwin" ? "Library/Caches" : ".cache");
  return join(cache, "carmi", "costs.json");
}

export async function saveCosts(table: CostTable, path?: string): Promise<string> {
  if (!path) {
    const folder = dirname(path = savedCostsPath());
    attempt(`create ${folder}`, () => mkdirSync(folder, { recursive: true }));
  }
  await writeText(path, `${JSON.stringify(table, null, 2)}\n`);
  return path;
}

function readCosts(path: string): CostTable {
  const bytes = attempt(
    `read ${path}`,
    () => statSync(path).size > MAX_TABLE_BYTES ? new Uint8Array() : readFileSync(path),
  );
  try {
    return checkCostTable(
      JSON.parse(new TextDecoder(sniffEncoding(bytes).encoding).decode(bytes)),
      path,
    );
  } catch (error) {
    const reason = error instanceof InputError
      ? error.message
      : `cannot use ${path}: it is not a cost table in JSON`;
    throw new InputError(`${reason}.\nRun carmi profile to make a new one, or use --costs paper.`);
  }
}

/** The table that --costs names, or else the saved one, if there is one. */
export function knownCosts(flag: string | undefined): CostTable | "paper" | undefined {
  if (flag) return flag === "paper" ? flag : readCosts(flag);
  return existsSync(savedCostsPath()) ? readCosts(savedCostsPath()) : undefined;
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
