import type { WritableFile } from "../host/file_system.ts";

const LEAST_STEP_BYTES = 32 * 2 ** 20;
/** Steps grow with the file, since each holds a descriptor until the writer next pauses. */
const STEP_SHARE = 1 / 16;

/** Writes a file that will be synced, and keeps the disk busy meanwhile. */
export class SyncingSink {
  readonly #syncs: Promise<void>[] = [];
  #written = 0;
  #nextSync = LEAST_STEP_BYTES;

  constructor(readonly file: WritableFile) {}

  write(bytes: Uint8Array): number {
    const count = this.file.write(bytes);
    this.#written += count;
    if (this.#written >= this.#nextSync && this.file.syncAhead) {
      this.#nextSync = this.#written + Math.max(LEAST_STEP_BYTES, STEP_SHARE * this.#written);
      this.#syncs.push(this.file.syncAhead().catch(() => {}));
    }
    return count;
  }

  async settled(): Promise<void> {
    await Promise.all(this.#syncs);
  }
}
