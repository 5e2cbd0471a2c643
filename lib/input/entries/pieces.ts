import type { Reused, Spill } from "../../host/spill.ts";
import { upperBound } from "../../keys/types.ts";

/** What one part of a collector has put aside on disk, for one stretch of entries after another. */
export class Pieces<R extends object> {
  readonly #firsts: number[] = [];
  readonly #positions: number[] = [];
  readonly #reused: Reused = new Map();
  #spill?: Spill;
  #last?: { piece: number; record: R };

  /** `first` is the number of the stretch's first entry. */
  put(spill: Spill, first: number, record: R): void {
    this.#spill = spill;
    this.#firsts.push(first);
    this.#positions.push(spill.put(record));
  }

  /** The piece that begins with an entry, read anew. It is good until the next. */
  take(first: number): R {
    this.#last = undefined;
    const { record } = this.around(first);
    this.#last = undefined;
    return record;
  }

  /** The piece that has an entry, which must not be changed. */
  around(entry: number): { first: number; record: R } {
    const piece = upperBound(this.#firsts, entry) - 1;
    if (this.#last?.piece !== piece) {
      this.#last = {
        piece,
        record: this.#spill!.get<R>(this.#positions[piece], this.#reused).record,
      };
    }
    return { first: this.#firsts[piece], record: this.#last.record };
  }
}
