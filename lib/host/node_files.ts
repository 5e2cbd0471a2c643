import {
  errorCode,
  type FileSystem,
  folderFacts,
  FRESH_MS,
  imitate,
  isFresh,
  quietly,
  type ReadableFile,
} from "./file_system.ts";

/** Runs in a thread of its own, since building an index holds up every timer of the main one. */
const RENEWAL = `
  const { workerData: path } = process.getBuiltinModule("node:worker_threads");
  const { utimesSync } = process.getBuiltinModule("node:fs");
  setInterval(() => utimesSync(path, new Date(), new Date()), ${FRESH_MS.renewal});`;

/** Returns a function that stops it. */
function startRenewing(process: NodeJS.Process, path: string): () => void {
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  const worker = new Worker(RENEWAL, { eval: true, execArgv: [], workerData: path });
  worker.on("error", () => {}).unref(); // It fails when the file has gone, which is as well.
  return () => void worker.terminate();
}

const REALM_LENGTH = 5;

/** Linux names each boot, and each container's set of process numbers. */
function realmOf(process: NodeJS.Process): string {
  const fs = process.getBuiltinModule("node:fs");
  let name = "";
  quietly(() => name += process.getBuiltinModule("node:os").hostname());
  quietly(() => name += fs.readFileSync("/proc/sys/kernel/random/boot_id", "utf8"));
  quietly(() => name += fs.readlinkSync("/proc/self/ns/pid"));
  const hash = process.getBuiltinModule("node:zlib").crc32(name);
  return hash.toString(36).padStart(REALM_LENGTH, "0").slice(-REALM_LENGTH);
}

function exists(process: NodeJS.Process, processId: number): boolean {
  try {
    return process.kill(processId, 0); // Signal 0 only asks whether the process exists.
  } catch (error) {
    return errorCode(error) === "EPERM";
  }
}

export function openToRead(process: NodeJS.Process, path: string): ReadableFile {
  const fs = process.getBuiltinModule("node:fs");
  const file = fs.openSync(path, "r");
  const { size, dev, ino } = fs.fstatSync(file);
  return {
    size,
    identity: `${dev}:${ino}`,
    read: (into, position) => fs.readSync(file, into, 0, into.length, position),
    close: () => fs.closeSync(file),
  };
}

/**
 * Node has no file locks, so a file counts as held while it is kept fresh. A process number cannot
 * show that: threads share it, and containers reuse it. It can only show sooner that a writer is gone.
 */
export function nodeFiles(process: NodeJS.Process): FileSystem {
  const fs = process.getBuiltinModule("node:fs");
  let realm: string | undefined;
  return {
    processId: process.pid,
    get realm() {
      return realm ??= realmOf(process);
    },
    isWindows: process.platform === "win32",
    hasLocks: false,
    open: (path) => openToRead(process, path),
    create(path, like) {
      const file = fs.openSync(path, "wx", like?.mode);
      if (like) {
        imitate(
          like,
          (uid, gid) => fs.fchownSync(file, uid ?? -1, gid),
          (mode) => fs.fchmodSync(file, mode),
        );
      }
      let stopRenewing: (() => void) | undefined;
      return {
        write: (bytes) => fs.writeSync(file, bytes),
        sync: () => fs.fsyncSync(file),
        async syncAhead() {
          const again = fs.openSync(path, "r");
          await new Promise((resolve) => fs.fdatasync(again, resolve));
          fs.closeSync(again);
        },
        keepFresh: () => quietly(() => stopRenewing = startRenewing(process, path)),
        close() {
          stopRenewing?.();
          fs.closeSync(file);
        },
      };
    },
    append(target) {
      const isOpen = typeof target === "number";
      const file = isOpen
        ? target
        : fs.openSync(target, fs.constants.O_WRONLY | fs.constants.O_APPEND);
      return {
        write: (bytes) => fs.writeSync(file, bytes),
        close: () => isOpen || fs.closeSync(file),
      };
    },
    isHeld(path, creator) {
      const { processId } = creator;
      // Deno neither renews its files nor knows its realm. Its number is trusted if it can be right.
      const isPlausible = processId !== 1 && processId !== process.pid;
      if (creator.hasLocks && isPlausible) return exists(process, processId);
      if (creator.realm === this.realm && !exists(process, processId)) return false;
      const stats = fs.statSync(path, { throwIfNoEntry: false });
      return stats !== undefined && isFresh(stats.mtimeMs);
    },
    inspect(path) {
      const stats = fs.statSync(path, { throwIfNoEntry: false });
      if (!stats) return undefined;
      if (!stats.isFile()) return stats.isDirectory() ? folderFacts(stats) : { kind: "stream" };
      return { kind: "file", ownership: { mode: stats.mode, uid: stats.uid, gid: stats.gid } };
    },
    readLink: (path) => fs.readlinkSync(path),
    list: (folder) => fs.readdirSync(folder),
    rename: (from, to) => fs.renameSync(from, to),
    remove: (path) => fs.unlinkSync(path),
    syncFolder(folder) {
      const file = fs.openSync(folder, "r");
      try {
        fs.fsyncSync(file);
      } finally {
        fs.closeSync(file);
      }
    },
  };
}
