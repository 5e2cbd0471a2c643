// What the runtime offers. Built-in modules are asked for at run time, so browsers and bundlers
// never see an import of one.

// @ts-types="npm:crc-32@1.2.2/types/index.d.ts"
import crc from "npm:crc-32@1.2.2";
import { FileError } from "../errors.ts";
import { denoFiles } from "./deno_files.ts";
import type { FileSystem } from "./file_system.ts";
import { nodeFiles } from "./node_files.ts";

export function hostProcess(): NodeJS.Process | undefined {
  const { process } = globalThis as { process?: NodeJS.Process };
  return typeof process?.getBuiltinModule === "function" ? process : undefined;
}

let files: FileSystem | undefined;

export function hostFiles(): FileSystem {
  const process = hostProcess();
  if (process) return files ??= ("Deno" in globalThis ? denoFiles : nodeFiles)(process);
  throw new FileError(
    "cannot use a path here: files need Deno or Node 20.16. Use indexToBytes, and load from bytes.",
  );
}

export function pathOf(path: string | URL): string {
  if (typeof path === "string") return path;
  hostFiles();
  return hostProcess()!.getBuiltinModule("node:url").fileURLToPath(path);
}

let checksum: ((bytes: Uint8Array) => number) | undefined;

/** CRC-32 as in gzip and PNG: by the runtime's own code where there is any, which is faster. */
export function crc32(bytes: Uint8Array): number {
  checksum ??= hostProcess()?.getBuiltinModule("node:zlib").crc32 ??
    ((bytes) => crc.buf(bytes) >>> 0);
  return checksum(bytes);
}
