import {
  errorCode,
  type FileSystem,
  folderFacts,
  imitate,
  isFresh,
  quietly,
} from "./file_system.ts";
import { openToRead } from "./node_files.ts";

function using<T>(file: Deno.FsFile, use: (file: Deno.FsFile) => T): T {
  try {
    return use(file);
  } finally {
    file.close();
  }
}

/**
 * A writer holds its file by a lock, which the system drops when the process ends. Node's writers
 * have no locks, and asking after their processes would need leave to run programs, so they count
 * as alive while they keep their files fresh.
 */
export function denoFiles(process: NodeJS.Process): FileSystem {
  const isWindows = Deno.build.os === "windows";
  return {
    processId: Deno.pid,
    isWindows,
    hasLocks: true,
    // Deno's own files take two calls of the system to read at a position.
    open: (path) => openToRead(process, path),
    create(path, like) {
      const file = Deno.openSync(path, { write: true, createNew: true, mode: like?.mode });
      // Some file systems have no locks. Writers then refuse each other, not wait.
      quietly(() => file.lockSync(true));
      if (like && !isWindows) {
        imitate(
          like,
          (uid, gid) => Deno.chownSync(path, uid, gid),
          (mode) => Deno.chmodSync(path, mode),
        );
      }
      return {
        write: (bytes) => file.writeSync(bytes),
        sync: () => file.syncSync(),
        async syncAhead() {
          const again = Deno.openSync(path);
          await again.syncData().finally(() => again.close());
        },
        close: () => file.close(),
      };
    },
    append(target) {
      if (typeof target === "number") {
        const stream = target === 1 ? Deno.stdout : Deno.stderr;
        return { write: (bytes) => stream.writeSync(bytes), close() {} };
      }
      const file = Deno.openSync(target, { append: true });
      return { write: (bytes) => file.writeSync(bytes), close: () => file.close() };
    },
    isHeld(path, creator) {
      try {
        if (creator.hasLocks) return using(Deno.openSync(path), (file) => !file.tryLockSync(false));
        return isFresh(Number(Deno.statSync(path).mtime));
      } catch {
        return false;
      }
    },
    inspect(path) {
      try {
        const { isFile, isDirectory, mode, uid, gid, dev, ino } = Deno.statSync(path);
        if (!isFile) return isDirectory ? folderFacts({ dev, ino }) : { kind: "stream" };
        if (mode === null) return { kind: "file" };
        return { kind: "file", ownership: { mode, uid: uid ?? undefined, gid: gid ?? undefined } };
      } catch (error) {
        if (errorCode(error) === "ENOENT") return undefined;
        throw error;
      }
    },
    readLink: (path) => Deno.readLinkSync(path),
    list: (folder) => Array.from(Deno.readDirSync(folder), (entry) => entry.name),
    rename: (from, to) => Deno.renameSync(from, to),
    remove: (path) => Deno.removeSync(path),
    syncFolder: (folder) => using(Deno.openSync(folder), (file) => file.syncSync()),
  };
}
