import {
  countBelow,
  joined,
  keyAt,
  type Keyed,
  orderIn,
  picked,
  type Portion,
  sliced,
  weigh,
} from "../../index/shards/portion.ts";
import type { Key } from "../../keys/types.ts";

/** A stream of portions in key order, with what has been read of it and not passed on. */
class Feed {
  /** The last key that has been read. Undefined once the stream has ended. */
  last?: Key;
  readonly #portions: Iterator<Portion>;
  readonly #read: Portion[] = [];

  constructor(portions: Iterable<Portion>, readonly keyed: Keyed) {
    this.#portions = portions[Symbol.iterator]();
    this.readMore();
  }

  /** Returns the weight that it has read. */
  readMore(): number {
    const { done, value } = this.#portions.next();
    this.last = done ? undefined : keyAt(value, value.keys.length - 1, this.keyed);
    if (done) return 0;
    this.#read.push(value);
    return weigh(value).weight;
  }

  /** Without a bound, all that has been read. */
  *takeBelow(bound: Key | undefined, inclusive: boolean): Generator<Portion> {
    const read = this.#read;
    while (read.length > 0) {
      const { length } = read[0].keys;
      const count = bound === undefined
        ? length
        : countBelow(read[0], bound, inclusive, this.keyed);
      if (count === length) {
        yield read.shift()!;
        continue;
      }
      if (count === 0) return;
      const [split] = read.splice(0, 1, sliced(read[0], count));
      return yield sliced(split, 0, count);
    }
  }
}

/** The place of the first feed that has come least far, or -1 once all have ended. */
function slowest(feeds: Feed[], { traits }: Keyed): number {
  let place = -1;
  for (let i = 0; i < feeds.length; i++) {
    const { last } = feeds[i];
    if (last !== undefined && (place < 0 || traits.compare(last, feeds[place].last!) < 0)) {
      place = i;
    }
  }
  return place;
}

/**
 * Merges streams of portions that are in key order and never empty. Of equal keys, an earlier stream's
 * come first. It reads about `stepWeight` at a time, and sorts all that no unread entry can come before.
 */
export function* merge(
  streams: Iterable<Portion>[],
  keyed: Keyed,
  stepWeight: number,
): Generator<Portion> {
  const feeds = streams.map((stream) => new Feed(stream, keyed));
  let place = slowest(feeds, keyed);
  while (place >= 0) {
    for (let weight = 0; weight < stepWeight && place >= 0; place = slowest(feeds, keyed)) {
      weight += feeds[place].readMore();
    }
    const bound = feeds[place]?.last;
    const parts = feeds.flatMap((feed, i) => [...feed.takeBelow(bound, i <= place)]);
    if (parts.length === 0) continue;
    const all = joined(parts);
    const order = orderIn(all, keyed);
    yield order ? picked(all, order) : all;
  }
}
