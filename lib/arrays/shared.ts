// Memory that several threads read.

import { OutOfMemoryError } from "../errors.ts";
import { tagOf } from "../keys/types.ts";

/** What one buffer holds under Node 20. */
const MAX_WEIGHT_BYTES = 2 ** 32 - 1;

const weights = new WeakMap<object, ArrayBuffer>();

export function checkSharing(): void {
  if (typeof SharedArrayBuffer === "function") return;
  throw new TypeError(
    "cannot share an index: this host has no shared memory. A browser has it only on a page that " +
      "is cross-origin isolated, by the headers Cross-Origin-Opener-Policy: same-origin and " +
      "Cross-Origin-Embedder-Policy: require-corp.",
  );
}

export function isShared(buffer: unknown): buffer is SharedArrayBuffer {
  return tagOf(buffer) === "SharedArrayBuffer";
}

/**
 * V8 does not count shared memory when it decides to collect garbage, so a thread could hold
 * gigabytes of snapshots that it has dropped. It does count an ordinary buffer, which costs nothing
 * while it is untouched. This gives `holder` one of its size, for as long as it lives.
 */
export function weigh(holder: object, bytes: number): void {
  try {
    if (!weights.has(holder)) {
      weights.set(holder, new ArrayBuffer(Math.min(bytes, MAX_WEIGHT_BYTES)));
    }
  } catch {
    // It only hastens the collector.
  }
}

export function newSharedBytes(length: number): Uint8Array<SharedArrayBuffer> {
  checkSharing();
  try {
    return new Uint8Array(new SharedArrayBuffer(length));
  } catch (cause) {
    throw new OutOfMemoryError(`out of memory: no room for ${length} shared bytes`, { cause });
  }
}

/** The array's own buffer if it is all of a shared one, or else a copy. */
export function sharedBufferOf(
  { buffer, byteOffset, byteLength }: ArrayBufferView,
): SharedArrayBuffer {
  if (isShared(buffer) && byteLength === buffer.byteLength) return buffer;
  const copy = newSharedBytes(byteLength);
  copy.set(new Uint8Array(buffer, byteOffset, byteLength));
  return copy.buffer;
}
