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
import { countLeading } from "../../keys/arrays.ts";
import type { Key } from "../../keys/types.ts";

/** A stream of portions in key order, with what has been read of it and not passed on. */
class Feed {
  /** The last key that has been read. Undefined once the stream has ended. */
  last?: Key;
  readonly #portions: Iterator<Portion>;
  readonly #read: Portion[] = [];

  constructor(portions: Iterable<Portion>, readonly place: number, readonly keyed: Keyed) {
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

/** The feeds that have not ended. The last has come least far, and of equals it is the earliest. */
class Race {
  readonly #feeds: Feed[] = [];

  constructor(feeds: Feed[], readonly keyed: Keyed) {
    for (const feed of feeds) this.#enter(feed);
  }

  get slowest(): Feed | undefined {
    return this.#feeds.at(-1);
  }

  /** Has the slowest read more, and returns the weight of that. */
  advance(): number {
    const feed = this.#feeds.pop()!;
    const weight = feed.readMore();
    this.#enter(feed);
    return weight;
  }

  #enter(feed: Feed): void {
    const feeds = this.#feeds;
    if (feed.last === undefined) return;
    const isAhead = ({ last, place }: Feed) =>
      (this.keyed.traits.compare(last!, feed.last!) || place - feed.place) > 0;
    feeds.splice(countLeading(feeds.length, (i) => isAhead(feeds[i])), 0, feed);
  }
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
  const feeds = streams.map((stream, place) => new Feed(stream, place, keyed));
  const race = new Race(feeds, keyed);
  while (race.slowest) {
    for (let weight = 0; weight < stepWeight && race.slowest;) weight += race.advance();
    const { last: bound, place = 0 } = race.slowest ?? {};
    const parts = feeds.flatMap((feed) => [...feed.takeBelow(bound, feed.place <= place)]);
    if (parts.length === 0) continue;
    const all = joined(parts);
    const order = orderIn(all, keyed);
    yield order ? picked(all, order) : all;
  }
}
