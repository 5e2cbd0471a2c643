// Starts a map's renewals when they are due, and has updates and reads pay for them piece by piece.

import { OutOfMemoryError } from "../../errors.ts";
import * as at from "../../kernel/layout.ts";
import { finish } from "../../construction/work.ts";
import type { Scalar } from "../../keys/types.ts";
import { PartitionFullError } from "../../tree/partition.ts";
import type { Trees } from "../../tree/trees.ts";
import type { Chunk } from "../store/sorted.ts";
import type { Store } from "../store/store.ts";
import { affordable, WORK_PER_UPDATE } from "./path.ts";
import { rebuildFrom } from "./rebuild.ts";
import { Renewal } from "./renewal.ts";
import { dueRenewal } from "./renewal_rules.ts";

export class Renewer {
  /** The one that is under way. Others wait for it, unless they are small enough to be done at once. */
  renewal?: Renewal = undefined;
  #credit = 0;

  /** `onChange` is called when a renewal has begun or ended. */
  constructor(
    readonly store: Store,
    readonly storeOver: (trees: Trees) => Store,
    readonly onChange: () => void,
  ) {}

  /** Renews a partition, if it is due. `newest` is a key that it has just got. */
  review(index: number, newest?: Scalar): void {
    const { store } = this;
    if (this.renewal?.old.includes(store.trees.partitions[index])) return;
    const place = dueRenewal(store, index, newest);
    if (!place) return;
    const renewal = new Renewal(store, place, this.storeOver, newest);
    if (renewal.entries <= affordable(store)) {
      this.#attempt(renewal, () => finish(renewal.work));
    } else if (!this.renewal) {
      this.#become(renewal);
      this.#credit = 0;
    }
  }

  /** Reviews every partition. That may join or divide them, so it goes from the last to the first. */
  reviewAll(newest?: Scalar): void {
    const { trees } = this.store;
    for (let index = trees.partitions.length - 1; index >= 0; index--) {
      if (index >= trees.partitions.length) continue;
      this.review(
        index,
        newest !== undefined && trees.indexOf(newest) === index ? newest : undefined,
      );
    }
  }

  /** Does the work that this many calls pay for. */
  pay(calls: number): void {
    const { renewal } = this;
    if (!renewal) return;
    this.#credit += WORK_PER_UPDATE * calls;
    if (this.#credit <= 0) return;
    this.#attempt(renewal, () => {
      while (this.#credit > 0 && this.renewal === renewal) {
        const { done, value } = renewal.work.next();
        if (!done) this.#credit -= value;
      }
    });
    if (!this.renewal) this.reviewAll();
  }

  /** Finishes all that is due, for a caller that is about to pass over the whole map anyway. */
  settle(): void {
    while (this.renewal) this.pay(Infinity);
  }

  /** The renewal hears of a batch afterwards. Meanwhile it must not go on, nor outlive a failure. */
  holdFor(entries: Chunk, insert: () => void): void {
    const { renewal } = this;
    this.#become(undefined);
    insert();
    this.#become(renewal);
    this.noteChange();
    if (entries.keys.length > 0) this.inserted(entries);
  }

  inserted(entries: Chunk): void {
    const { renewal } = this;
    if (renewal) this.#attempt(renewal, () => renewal.inserted(entries));
  }

  removed(key: Scalar): void {
    this.renewal?.removed(key);
  }

  /** Partitions have come or gone. A renewal ends if its own have, by its work or by any other. */
  noteChange(): void {
    if (!this.renewal?.place) this.#become(undefined);
  }

  #become(renewal: Renewal | undefined): void {
    this.renewal = renewal;
    this.onChange();
  }

  /** The map is sound whatever becomes of a renewal, so running out of memory only puts it off. */
  #attempt(renewal: Renewal, work: () => void, mayDivide = true): void {
    try {
      work();
    } catch (error) {
      if (this.renewal === renewal) this.#become(undefined);
      if (!(error instanceof OutOfMemoryError)) throw error;
      for (const partition of renewal.old) partition.setCounter(at.CHANGES, 0);
      if (mayDivide && error instanceof PartitionFullError) {
        this.#attempt(renewal, () => this.#divide(renewal), false);
      }
    }
  }

  /** Only a build from all the entries can find out how many partitions they need. */
  #divide({ place, old }: Renewal): void {
    const { store } = this;
    const [index] = place!;
    const spans = old.map((_, i) => store.trees.keysOf(index + i));
    store.version++;
    rebuildFrom(store, place!, spans, old.reduce((sum, { entries }) => sum + entries, 0));
  }
}
