// The parts of a file that can only be read whole: a page of each Parquet column, or an Arrow batch.

import type { KeyFile } from "../../source/key_file.ts";

/** The share of a job's memory that they may take, beside its other work. */
const SHARE = 1 / 3;
/** No more than the runtime's own garbage. */
const SLIGHT_BYTES = 2 ** 25;
/** Later parts may be a little larger. */
const MARGIN = 1.2;

export class HeldParts {
  readonly #bytes = new Map<unknown, number>();
  #total = 0;

  /** `parts` is what a writer of such files would call them. */
  constructor(readonly file: Pick<KeyFile, "name" | "room">, readonly parts: string) {}

  /**
   * Takes a part in the place of the owner's last one, or throws if the user's limit is too low.
   * `foresee` tells what they will all come to, so that the advice is right at the first time.
   */
  hold(owner: unknown, bytes: number, foresee?: () => number): void {
    const { name, room } = this.file;
    const last = this.#bytes.get(owner) ?? 0;
    const total = this.#total += bytes - last;
    this.#bytes.set(owner, bytes);
    room?.ram.noteDropped(last);
    if (total <= SLIGHT_BYTES || !room || room.ram.fits(total / SHARE)) return;
    const needed = MARGIN * Math.max(total, foresee?.() ?? 0) / SHARE;
    room.ram.require(needed, `read ${name}`, `save it with smaller ${this.parts}`);
  }
}
