// The one interface through which indexes reach the disk. Tests replace it to fail each step.

import { FileError, messageOf } from "../errors.ts";

export interface ReadableFile {
  readonly size: number;
  /** Returns the bytes read, which may be fewer than asked for, and 0 at the end. */
  read(into: Uint8Array, position: number): number;
  close(): void;
}

export interface WritableFile {
  /** Returns the bytes written, which may be fewer than given. */
  write(bytes: Uint8Array): number;
  sync(): void;
  close(): void;
}

export interface FileSystem {
  readonly processId: number;
  open(path: string): ReadableFile;
  /** Fails if the file exists. Until it is closed, `isHeld` is true for it. */
  create(path: string, mode?: number): WritableFile;
  /** Whether the process that created the file still has it open, as far as can be told. */
  isHeld(path: string, creator: number): boolean;
  /** What is at the path, past any symbolic links, or undefined if nothing is. */
  inspect(path: string): { realPath: string; isFile: boolean; mode?: number } | undefined;
  list(folder: string): string[];
  rename(from: string, to: string): void;
  remove(path: string): void;
  /** Makes a rename in the folder last through a power cut. */
  syncFolder(folder: string): void;
}

const REASONS: Record<string, string> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would be larger than the system allows",
  EROFS: "the file system is read-only",
};

export function errorCode(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

/** Runs a system call, and reports its failure as "cannot `action`: why". */
export function attempt<T>(action: string, call: () => T): T {
  try {
    return call();
  } catch (cause) {
    throw fileError(action, cause);
  }
}

export function fileError(action: string, cause: unknown): FileError {
  const reason = REASONS[errorCode(cause) ?? ""] ?? messageOf(cause);
  return new FileError(`cannot ${action}: ${reason}`, { cause });
}
