// From the options `ram` and `temp` to a job's room.

import { tmpdir } from "node:os";
import { describe, InputError } from "../../errors.ts";
import { destinationOf, folderOf } from "../../file/destination.ts";
import { attempt } from "../../host/file_system.ts";
import { hostFiles, pathOf } from "../../host/host.ts";
import { LEAST_RAM_BYTES, Ram } from "../../host/ram.ts";
import { Room } from "../../host/spill.ts";
import { sizeOf } from "../../input/source/flag_values.ts";
import type { RamOptions } from "./options.ts";

export function ramOf({ ram }: RamOptions): Ram {
  const bytes = typeof ram === "string" ? sizeOf(ram) : ram;
  if (ram === undefined || (typeof bytes === "number" && bytes >= LEAST_RAM_BYTES)) {
    return new Ram(bytes);
  }
  throw new RangeError(`ram must be a size of 64KiB or more, such as 256MB, not ${describe(ram)}`);
}

/** Deno may not have leave to read the variables that name it. */
function systemFolder(): string {
  const mayAsk = !("Deno" in globalThis) ||
    Deno.permissions.querySync({ name: "env", variable: "TMPDIR" }).state === "granted";
  return mayAsk ? tmpdir() : "/tmp";
}

function folderBeside(output: string | undefined): string {
  const files = hostFiles();
  const destination = output === undefined ? undefined : destinationOf(files, output);
  if (!destination || destination.stream) return systemFolder();
  return folderOf(files, destination.path).replace(/(?<=.)[/\\]$/, "") || ".";
}

function checkTemp(temp: string | URL): string {
  if (typeof temp !== "string" && !(temp instanceof URL)) {
    throw new TypeError(`temp must be a path or a file URL, not ${describe(temp)}`);
  }
  const path = pathOf(temp);
  const facts = attempt(`keep temporary data in ${path}`, () => hostFiles().inspect(path));
  if (facts?.kind === "folder") return path;
  throw new InputError(`--temp must name a folder, and ${describe(path)} is none`);
}

/** `output` is the file that the job writes, if any. */
export function roomOf(options: RamOptions, output?: string): Room {
  const temp = options.temp === undefined ? undefined : checkTemp(options.temp);
  return new Room(ramOf(options), () => temp ?? folderBeside(output));
}

export async function withRoom<T>(
  options: RamOptions,
  output: string | undefined,
  job: (room: Room) => Promise<T>,
): Promise<T> {
  const room = roomOf(options, output);
  try {
    return await job(room);
  } finally {
    room.close();
  }
}
