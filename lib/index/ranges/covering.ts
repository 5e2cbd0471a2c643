import { FIRST_MAPPED, isMapped, LAST_MAPPED } from "../../keys/ipv4.ts";
import { spanOf } from "../../keys/span.ts";
import type { Key, KeyArray } from "../../keys/types.ts";
import type { Neighbours } from "../store/sorted.ts";
import type { AnyStore } from "../store/store.ts";
import type { Spelling } from "../table/origin.ts";
import type { Between, Rule } from "../table/readable_table.ts";
import { EnclosingRanges } from "./enclosing.ts";
import { RangeList } from "./range_list.ts";
import { isOpen } from "./reach.ts";
import { beats, ENDS_IN_GAP } from "./resolve.ts";

const NONE = -1;

/** Finds the narrowest range that covers a query, and of equally narrow ones the first given. */
export class Covering implements Rule<number> {
  /** Whether some IPv6 range may reach over the keys that stand for IPv4 addresses. */
  readonly #straddles: boolean;
  #floors?: Neighbours<KeyArray>;
  #enclosing?: EnclosingRanges;

  constructor(
    readonly list: RangeList,
    readonly pieces: AnyStore,
    readonly hasOverlaps: boolean,
    spelling: Spelling,
  ) {
    this.#straddles = (spelling === "ip" || spelling === "ipv6") &&
      [FIRST_MAPPED - 1n, LAST_MAPPED + 1n].some((key) => this.#cover(key) !== NONE);
  }

  ofKey(key: Key): number | undefined {
    return this.#inFamily(this.#cover(key), key, key);
  }

  ofQuery(query: Between): number | undefined {
    const stretch = this.#stretchOf(query);
    return stretch && this.#inFamily(this.#coverBoth(...stretch), ...stretch);
  }

  all(query: Key | Between, range: number): number[] {
    if (!this.hasOverlaps) return [range];
    if (typeof query !== "object") return this.#around(query, query, range);
    return this.#around(...this.#stretchOf(query)!, range);
  }

  ofKeys(keys: KeyArray): (i: number) => number | undefined {
    if (!this.#floors || this.#floors.found.length < keys.length) {
      this.#floors = this.pieces.newNeighbours(keys.length);
    }
    const { values, found } = this.pieces.floorMany(keys, this.#floors);
    const ranges = new Int32Array(keys.length);
    for (let i = 0; i < keys.length; i++) {
      ranges[i] = found[i] ? this.#rangeIn(Number(values[i]), keys[i]) : NONE;
    }
    if (this.#straddles) return (i) => this.#inFamily(ranges[i], keys[i], keys[i]);
    return (i) => ranges[i] === NONE ? undefined : ranges[i];
  }

  /** The keys that a range must cover, for a query that may lie between two or beyond all. */
  #stretchOf({ floor, ceiling, end }: Between): [low: Key, high: Key] | undefined {
    const below = spanOf({ lte: floor }, this.pieces.keyType);
    if (below.limit === 0) return undefined;
    // Such a range covers all that lies between its last key and its end.
    if (this.list.reach.isExclusive && end === undefined) return [below.high, below.high];
    const above = spanOf({ gte: end ?? ceiling }, this.pieces.keyType);
    return [below.high, above.limit === 0 ? Infinity : above.low];
  }

  #cover(key: Key): number {
    const piece = this.pieces.floor(key);
    return piece ? this.#rangeIn(Number(piece[1]), key) : NONE;
  }

  #coverBoth(low: Key, high: Key): number {
    const first = this.#cover(low);
    if (first === NONE || this.#reaches(first, high)) return first;
    const last = this.hasOverlaps ? this.#cover(high) : NONE;
    if (last === NONE || this.pieces.traits.compare(this.list.starts.at(last), low) <= 0) {
      return last;
    }
    // A range that has both may lie beneath the pieces at either end.
    return this.#narrowest(low, high, first);
  }

  /** An IPv4 address is covered only by IPv4 ranges, though its key lies inside ::/0 and ::/8 too. */
  #inFamily(range: number, low: Key, high: Key): number | undefined {
    if (this.#straddles && range !== NONE && isMapped(low) && isMapped(high)) {
      range = this.#amongIpv4(range, low, high);
    }
    return range === NONE ? undefined : range;
  }

  #amongIpv4(range: number, low: Key, high: Key): number {
    const { starts, ends, reach } = this.list;
    if (this.#isIpv4(range)) return range;
    // Only a range that is narrower than all of IPv4 can have hidden one of them.
    const width = reach.width(starts.at(range), ends.at(range)) as bigint | undefined;
    const isWider = width !== undefined && width > LAST_MAPPED - FIRST_MAPPED + 1n;
    return isWider ? NONE : this.#narrowest(low, high, range);
  }

  #isIpv4(range: number): boolean {
    const { starts, ends, reach } = this.list;
    const end = ends.at(range);
    return isMapped(starts.at(range)) && (isOpen(end) || !reach.covers(end, LAST_MAPPED + 1n));
  }

  #around(low: Key, high: Key, begun: number): number[] {
    const ranges = (this.#enclosing ??= new EnclosingRanges(this.list)).around(low, high, begun);
    const isIpv4 = this.#straddles && isMapped(low) && isMapped(high);
    return isIpv4 ? ranges.filter((range) => this.#isIpv4(range)) : ranges;
  }

  #narrowest(low: Key, high: Key, begun: number): number {
    const { list, list: { reach } } = this;
    const contenders = this.#around(low, high, begun).map((range) => {
      const start = list.starts.at(range);
      const width = reach.width(start, list.ends.at(range));
      return { range, start, width, place: list.placeOf(range) };
    });
    if (contenders.length === 0) return NONE;
    return contenders.reduce((best, next) => beats(next, best, reach.traits) ? next : best).range;
  }

  /** Where no gap follows a piece, its range's end is not read: that would be a cache miss. */
  #rangeIn(piece: number, key: Key): number {
    const range = piece >>> 1;
    return piece & ENDS_IN_GAP && !this.#reaches(range, key) ? NONE : range;
  }

  #reaches(range: number, key: Key): boolean {
    return this.list.reach.covers(this.list.ends.at(range), key);
  }
}
