import { errorCode, type FileSystem, FRESH_MS, imitate, quietly } from "./file_system.ts";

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

/** Node has no file locks, so a file counts as held while the process that created it lives. */
export function nodeFiles(process: NodeJS.Process): FileSystem {
  const fs = process.getBuiltinModule("node:fs");
  const { basename } = process.getBuiltinModule("node:path");
  /** By name alone, since writers may reach one folder by different paths. */
  const heldHere = new Set<string>();
  return {
    processId: process.pid,
    isWindows: process.platform === "win32",
    hasLocks: false,
    open(path) {
      const file = fs.openSync(path, "r");
      return {
        size: fs.fstatSync(file).size,
        read: (into, position) => fs.readSync(file, into, 0, into.length, position),
        close: () => fs.closeSync(file),
      };
    },
    create(path, like) {
      const file = fs.openSync(path, "wx", like?.mode);
      heldHere.add(basename(path));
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
        keepFresh: () => quietly(() => stopRenewing = startRenewing(process, path)),
        close() {
          stopRenewing?.();
          heldHere.delete(basename(path));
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
    isHeld(path, { processId: creator }) {
      if (creator === process.pid) return heldHere.has(basename(path));
      try {
        return process.kill(creator, 0); // Signal 0 only asks whether the process exists.
      } catch (error) {
        return errorCode(error) === "EPERM";
      }
    },
    inspect(path) {
      const stats = fs.statSync(path, { throwIfNoEntry: false });
      if (!stats) return undefined;
      if (!stats.isFile()) return { kind: stats.isDirectory() ? "folder" : "stream" };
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
