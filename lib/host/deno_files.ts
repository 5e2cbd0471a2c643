import { errorCode, type FileSystem } from "./file_system.ts";

function using<T>(file: Deno.FsFile, use: (file: Deno.FsFile) => T): T {
  try {
    return use(file);
  } finally {
    file.close();
  }
}

/** A writer holds its file by a lock, which the system drops when the process ends. */
export function denoFiles(): FileSystem {
  const hasModes = Deno.build.os !== "windows";
  return {
    processId: Deno.pid,
    open(path) {
      const file = Deno.openSync(path);
      return {
        size: file.statSync().size,
        read(into, position) {
          file.seekSync(position, Deno.SeekMode.Start);
          return file.readSync(into) ?? 0;
        },
        close: () => file.close(),
      };
    },
    create(path, mode) {
      const file = Deno.openSync(path, { write: true, createNew: true, mode });
      try {
        file.lockSync(true);
        if (mode !== undefined && hasModes) Deno.chmodSync(path, mode);
      } catch {
        // Some file systems have no locks or modes. Writers then refuse each other, not wait.
      }
      return {
        write: (bytes) => file.writeSync(bytes),
        sync: () => file.syncSync(),
        close: () => file.close(),
      };
    },
    isHeld(path) {
      try {
        return using(Deno.openSync(path), (file) => !file.tryLockSync(false));
      } catch {
        return false;
      }
    },
    inspect(path) {
      try {
        const { isFile, mode } = Deno.statSync(path);
        return { realPath: Deno.realPathSync(path), isFile, mode: mode ?? undefined };
      } catch (error) {
        if (errorCode(error) === "ENOENT") return undefined;
        throw error;
      }
    },
    list: (folder) => Array.from(Deno.readDirSync(folder), (entry) => entry.name),
    rename: (from, to) => Deno.renameSync(from, to),
    remove: (path) => Deno.removeSync(path),
    syncFolder: (folder) => using(Deno.openSync(folder), (file) => file.syncSync()),
  };
}
