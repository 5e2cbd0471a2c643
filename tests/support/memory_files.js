/** A file system in memory. `before(step)` runs ahead of every call, and may throw. */
export function memoryFiles(before = () => {}) {
  const contents = new Map();
  const held = new Set();
  const existing = (path) => {
    if (!contents.has(path)) throw Object.assign(new Error("missing"), { code: "ENOENT" });
    return contents.get(path);
  };
  const watched = (calls) =>
    Object.fromEntries(
      Object.entries(calls).map((
        [step, call],
      ) => [step, (...args) => (before(step), call(...args))]),
    );
  const files = watched({
    open(path) {
      const bytes = Uint8Array.from(existing(path));
      const read = (into, position) => {
        const part = bytes.subarray(position, position + into.length);
        into.set(part);
        files.bytesRead += part.length;
        return part.length;
      };
      return { size: bytes.length, ...watched({ read, close() {} }) };
    },
    create(path) {
      const bytes = [];
      contents.set(path, bytes);
      held.add(path);
      return watched({
        // Real writes may stop short too.
        write: (part) => (bytes.push(...part.subarray(0, 3000)), Math.min(part.length, 3000)),
        sync() {},
        close: () => held.delete(path),
      });
    },
    isHeld: (path) => held.has(path),
    inspect: (path) => contents.has(path) ? { kind: "file" } : undefined,
    readLink() {
      throw Object.assign(new Error("no link"), { code: "EINVAL" });
    },
    list: () => [...contents.keys()],
    rename(from, to) {
      contents.set(to, existing(from));
      contents.delete(from);
    },
    remove: (path) => void (existing(path), contents.delete(path)),
    syncFolder() {},
  });
  return Object.assign(files, { processId: 1, hasLocks: true, bytesRead: 0, contents, held });
}
