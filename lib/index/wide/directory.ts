// From a key to its bucket, through the branches. The first bucket is in none of them.

import { sharedLength } from "../../keys/bytes/slice.ts";
import type { Slice } from "../../keys/probe.ts";
import type { MapStore } from "../map/map_store.ts";
import {
  ABOVE,
  type Branches,
  branchOfOrdinal,
  isBranch,
  linkToBranch,
  linkToBucket,
  ORDINAL,
  ORDINAL_WORDS,
  PIECE_BYTES,
  Planting,
  targetOf,
} from "./branches.ts";
import { type Fences, FIRST_BUCKET } from "./fences.ts";
import { NONE } from "./heap.ts";

const words = ORDINAL_WORDS;

/** Where a link is kept: under an ordinal in a branch. The top link has none. */
interface Place {
  branch: number;
  ordinal: bigint;
}

/** How far a fence gets: the places that it passes, what the last holds, and the bytes used up. */
interface Descent {
  path: Place[];
  link: number | undefined;
  known: number;
}

export class Directory {
  readonly fences: Fences;

  constructor(readonly map: MapStore, readonly branches: Branches, public top: number) {
    this.fences = branches.fences;
  }

  get lastBucket(): number {
    return this.branches.lastOf(this.top);
  }

  /** The last bucket whose fence is not above the key. `trace` gets the ordinals that were sought. */
  route(key: Slice, trace?: bigint[]): number {
    const { branches, map } = this;
    let link = this.top;
    let known = 0;
    while (isBranch(link)) {
      const branch = targetOf(link);
      known = branches.aim(branch, key, known);
      if (known < 0) return known === ABOVE ? branches.lastOf(link) : this.before(branch);
      trace?.push(ORDINAL[0]);
      const low = words[0];
      const high = words[1];
      const found = map.floorInPlace(ORDINAL);
      if (Number.isNaN(found) || branchOfOrdinal() !== branch) return this.before(branch);
      link = found | 0;
      if (words[0] !== low || words[1] !== high) return branches.lastOf(link);
    }
    return this.fences.walkBack(targetOf(link), key, known);
  }

  /** How many fences a lookup compares with, back from the last that ties with a bucket's own. */
  fencesPassed(bucket: number): number {
    const { link } = this.#descend(bucket);
    if (link === undefined || isBranch(link) || bucket === FIRST_BUCKET) return 0;
    let passed = 1;
    for (let other = targetOf(link); other !== bucket && other !== NONE; passed++) {
      other = this.fences.previous(other);
    }
    return passed;
  }

  /** Takes in a bucket that was just listed among the fences. Changes nothing if it throws. */
  enter(bucket: number): void {
    const { branches, fences, map } = this;
    const descent = this.#descend(bucket);
    const planting = new Planting();
    try {
      const link = this.#linkWith(bucket, descent, planting);
      planting.ordinals.forEach((ordinal, i) => map.insert(ordinal, planting.links[i]));
      this.#setLink(descent.path.at(-1), link);
    } catch (error) {
      for (const ordinal of planting.ordinals) map.delete(ordinal);
      for (const branch of planting.branches) branches.heap.free(branch);
      throw error;
    }
    for (const { branch } of descent.path) {
      const first = branches.firstOf(branch);
      const last = branches.lastOf(linkToBranch(branch));
      branches.setEnds(
        branch,
        first === fences.next(bucket) ? bucket : first,
        last === fences.previous(bucket) ? bucket : last,
      );
    }
  }

  /** Forgets a bucket that is about to leave the fences. */
  leave(bucket: number): void {
    const { branches, fences } = this;
    const { path, link, known } = this.#descend(bucket);
    const previous = fences.previous(bucket);
    const isLast = link === linkToBucket(bucket);
    let isEmptied = isLast && !this.#tiesWithPrevious(bucket, known);
    if (isLast && !isEmptied) this.#setLink(path.at(-1), linkToBucket(previous));

    for (const { branch, ordinal } of path.reverse()) {
      if (isEmptied) this.map.delete(ordinal);
      const first = branches.firstOf(branch);
      const last = branches.lastOf(linkToBranch(branch));
      isEmptied = first === bucket && last === bucket;
      if (isEmptied) {
        branches.heap.free(branch);
      } else {
        const newFirst = first === bucket ? fences.next(bucket) : first;
        branches.setEnds(branch, newFirst, last === bucket ? previous : last);
      }
    }
    if (isEmptied) this.top = linkToBucket(FIRST_BUCKET);
  }

  /** The bucket before all of a branch's. */
  before(branch: number): number {
    return this.fences.previous(this.branches.firstOf(branch));
  }

  #tiesWithPrevious(bucket: number, known: number): boolean {
    const { fences } = this;
    return fences.previous(bucket) !== FIRST_BUCKET && fences.sharedWithPrevious(bucket) >= known;
  }

  /** Follows a bucket's fence as long as it has the prefixes of the branches. */
  #descend(bucket: number): Descent {
    const { branches } = this;
    const key = this.fences.keyOf(bucket);
    const path: Place[] = [];
    let link: number | undefined = this.top;
    let known = 0;
    while (link !== undefined && isBranch(link)) {
      const branch = targetOf(link);
      if (branches.aim(branch, key, known) < 0) break;
      const ordinal = ORDINAL[0];
      path.push({ branch, ordinal });
      link = this.map.get(ordinal) as number | undefined;
      known = branches.reachOf(branch);
    }
    return { path, link, known };
  }

  /** What must stand where a descent ended, for it to cover the new bucket too. */
  #linkWith(bucket: number, { link, known }: Descent, planting: Planting): number {
    const { branches, fences } = this;
    if (link === undefined) return linkToBucket(bucket);
    if (isBranch(link)) return this.#branchAbove(targetOf(link), bucket, known, planting);
    const ties = [targetOf(link) === fences.previous(bucket) ? bucket : targetOf(link)];
    while (this.#tiesWithPrevious(ties[0], known)) ties.unshift(fences.previous(ties[0]));
    return branches.plant(ties, planting);
  }

  /** A new branch over an old one and a bucket that lacks its prefix. */
  #branchAbove(old: number, bucket: number, known: number, planting: Planting): number {
    const { branches, fences } = this;
    const key = fences.keyOf(bucket);
    const below = branches.depthOf(old);
    const shared = sharedLength(key, branches.prefixOf(old));
    const depth = Math.max(Math.min(shared, below - PIECE_BYTES), known);
    const piece = Math.min(below - depth, PIECE_BYTES);
    const branch = fences.next(bucket) === branches.firstOf(old)
      ? branches.add(bucket, branches.lastOf(linkToBranch(old)), depth, piece, planting)
      : branches.add(branches.firstOf(old), bucket, depth, piece, planting);
    planting.enter(branches.ordinalOf(branch, key), linkToBucket(bucket));
    planting.enter(branches.ordinalOf(branch, branches.prefixOf(old)), linkToBranch(old));
    return linkToBranch(branch);
  }

  #setLink(place: Place | undefined, link: number): void {
    if (place) this.map.set(place.ordinal, link);
    else this.top = link;
  }
}
