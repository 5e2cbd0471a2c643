// The one interface through which indexes reach the disk. Tests replace it to fail each step.

import { FileError, messageOf } from "../errors.ts";

export interface ReadableFile {
  readonly size: number;
  /** Tells it from any other file that is open, where the system can. */
  readonly identity?: string;
  /** Returns the bytes read, which may be fewer than asked for, and 0 at the end. */
  read(into: Uint8Array, position: number): number;
  close(): void;
}

export interface Sink {
  /** Returns the bytes written, which may be fewer than given. */
  write(bytes: Uint8Array): number;
  close(): void;
}

export interface WritableFile extends Sink {
  sync(): void;
  /**
   * Has another thread move what is written so far to the disk, so that `sync` has less to wait for.
   * It opens the file again, which leaves any error for `sync` to report.
   */
  syncAhead?(): Promise<void>;
  /** Where there are no locks: shows, even while this process is busy, that it still works. */
  keepFresh?(): void;
}

/** Who a file belongs to, and what each may do with it. Windows has no owners. */
export interface Ownership {
  mode: number;
  uid?: number;
  gid?: number;
}

/** The process that created a file, as the file's name tells it. */
export interface Creator {
  processId: number;
  hasLocks: boolean;
  realm?: string;
}

export interface FileFacts {
  kind: "file" | "folder" | "stream";
  /** Of a folder: the same by whichever path it is reached. */
  identity?: string;
  ownership?: Ownership;
}

/** A file that is kept fresh gets a new time this often, and counts as held for this long after. */
export const FRESH_MS = { renewal: 2000, lasting: 20_000 };

export function isFresh(modifiedMs: number): boolean {
  return Math.abs(Date.now() - modifiedMs) < FRESH_MS.lasting;
}

export function folderFacts({ dev, ino }: { dev: number; ino: number | null }): FileFacts {
  return { kind: "folder", identity: ino ? `${dev}:${ino}:` : undefined };
}

export interface FileSystem {
  readonly processId: number;
  /** Five letters or digits that name the machine or container in which that number counts. */
  readonly realm?: string;
  readonly isWindows: boolean;
  /** Whether `create` locks its file. */
  readonly hasLocks: boolean;
  open(path: string): ReadableFile;
  /** Fails if the file exists. Until it is closed, `isHeld` is true for it. */
  create(path: string, like?: Ownership): WritableFile;
  /** Opens what exists to write at its end: a path, or standard output (1) or error (2). */
  append(target: string | 1 | 2): Sink;
  /** Whether the process that created the file still has it open, as far as can be told. */
  isHeld(path: string, creator: Creator): boolean;
  /** What is at the path, past any symbolic links, or undefined if nothing is. */
  inspect(path: string): FileFacts | undefined;
  /** Fails if the path is no symbolic link. */
  readLink(path: string): string;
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
  ENAMETOOLONG: "the name is longer than the system allows",
  EPIPE: "nothing reads the pipe any more",
  EROFS: "the file system is read-only",
};

export function errorCode(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

/** For steps that are only worth trying, such as tidying up after an error. */
export function quietly(step: () => void): void {
  try {
    step();
  } catch {
    // The caller can do without it.
  }
}

/** Only root may give a file away, but others may still keep its group. */
export function imitate(
  { mode, uid, gid }: Ownership,
  changeOwner: (uid: number | null, gid: number) => void,
  changeMode: (mode: number) => void,
): void {
  if (uid !== undefined && gid !== undefined) {
    quietly(() => changeOwner(null, gid));
    quietly(() => changeOwner(uid, gid));
  }
  quietly(() => changeMode(mode)); // Some file systems have no modes.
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
