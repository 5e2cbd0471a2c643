// What a change removes, asked about one key after another in their order.

import { keyAt, type Keyed, type Portion } from "../../index/shards/portion.ts";
import type { Span } from "../../keys/span.ts";
import type { Key, KeyType } from "../../keys/types.ts";

type Stretch = Pick<Span<KeyType>, "low" | "high" | "highIs">;

export function* keysOf(portions: Iterable<Portion>, keyed: Keyed): Generator<Stretch> {
  for (const portion of portions) {
    for (let i = 0; i < portion.keys.length; i++) {
      const key = keyAt(portion, i, keyed);
      yield { low: key, high: key };
    }
  }
}

export class Doomed {
  readonly #rest: Iterator<Stretch>;
  /** The first that does not lie below the last key that was asked about. */
  #next?: Stretch;

  /** The stretches are in order, and none is empty. */
  constructor(stretches: Iterable<Stretch>, readonly keyed: Keyed) {
    this.#rest = stretches[Symbol.iterator]();
    this.#next = this.#rest.next().value;
  }

  /** Whether any key from one to another is removed. */
  touches(first: Key, last: Key): boolean {
    while (this.#next && !this.#reaches(first)) this.#next = this.#rest.next().value;
    return this.#next !== undefined && this.keyed.traits.compare(this.#next.low, last) <= 0;
  }

  /** Whether all of them are. */
  covers(first: Key, last: Key): boolean {
    return this.touches(first, first) && this.#reaches(last);
  }

  #reaches(key: Key): boolean {
    const { high, highIs } = this.#next!;
    return highIs === "unbounded" || this.keyed.traits.compare(key, high) < Number(!highIs);
  }
}
