// Files from npm, fetched on first use into Deno's cache and never kept in the project.

import { join } from "node:path";
import { run } from "./processes.ts";

/** The path of a file of the package `name@version`, which stays out of the project's lock file. */
export async function packagePath(pin: string, file: string): Promise<string> {
  const flags = ["--json", "--no-config", "--no-lock"];
  const { npmPackages } = JSON.parse(await run([Deno.execPath(), "info", ...flags, `npm:${pin}`]));
  return join(npmPackages[pin].localPath, file);
}

/** The text of such a file. */
export async function packageFile(pin: string, file: string): Promise<string> {
  return await Deno.readTextFile(await packagePath(pin, file));
}
