import { errorCode, type FileSystem } from "./file_system.ts";

/** Node has no file locks, so a file counts as held while the process that created it lives. */
export function nodeFiles(process: NodeJS.Process): FileSystem {
  const fs = process.getBuiltinModule("node:fs");
  const heldHere = new Set<string>();
  return {
    processId: process.pid,
    open(path) {
      const file = fs.openSync(path, "r");
      return {
        size: fs.fstatSync(file).size,
        read: (into, position) => fs.readSync(file, into, 0, into.length, position),
        close: () => fs.closeSync(file),
      };
    },
    create(path, mode) {
      const file = fs.openSync(path, "wx", mode);
      heldHere.add(path);
      try {
        if (mode !== undefined) fs.fchmodSync(file, mode);
      } catch {
        // Some file systems have no modes.
      }
      return {
        write: (bytes) => fs.writeSync(file, bytes),
        sync: () => fs.fsyncSync(file),
        close() {
          heldHere.delete(path);
          fs.closeSync(file);
        },
      };
    },
    isHeld(path, creator) {
      if (creator === process.pid) return heldHere.has(path);
      try {
        return process.kill(creator, 0); // Signal 0 only asks whether the process exists.
      } catch (error) {
        return errorCode(error) === "EPERM";
      }
    },
    inspect(path) {
      const stats = fs.statSync(path, { throwIfNoEntry: false });
      return stats && { realPath: fs.realpathSync(path), isFile: stats.isFile(), mode: stats.mode };
    },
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
