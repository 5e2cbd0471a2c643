// Finds the buckets of many keys together, a level of branches at a time. Each level is one batch of
// the numeric map, and the buckets are asked for in a loop so short that their cache misses overlap.

import { copyBytes } from "../../keys/bytes/slice.ts";
import type { Codec } from "../../keys/key_traits.ts";
import { PROBE, type Slice, WORD_BYTES } from "../../keys/probe.ts";
import type { KeyArray } from "../../keys/types.ts";
import { ABOVE, branchOfOrdinal, isBranch, ORDINAL_WORDS, targetOf } from "./branches.ts";
import type { Buckets } from "./buckets.ts";
import type { Directory } from "./directory.ts";
import { NONE } from "./heap.ts";

/** The buckets of this many keys stay in the cache until they are searched. */
export const ROUTED_KEYS = 128;
const MOST_KEY_BYTES = 256;

const KEYS = new DataView(new ArrayBuffer(ROUTED_KEYS * MOST_KEY_BYTES + WORD_BYTES));
const STARTS = new Int32Array(ROUTED_KEYS + 1);
const KEY: Slice = { view: KEYS, start: 0, length: 0 };
/** By key: the link that it has reached, the bytes that it has used up, and at last its bucket. */
const LINKS = new Int32Array(ROUTED_KEYS);
const KNOWN = new Int32Array(ROUTED_KEYS);
const BUCKETS = new Int32Array(ROUTED_KEYS);
/** The keys that are on their way, with the ordinal that each seeks and the floor of that. */
const ACTIVE = new Int32Array(ROUTED_KEYS);
const SOUGHT = new BigInt64Array(ROUTED_KEYS);
const FLOORS = {
  keys: new BigInt64Array(ROUTED_KEYS),
  values: new Uint32Array(ROUTED_KEYS),
  found: new Uint8Array(ROUTED_KEYS),
};
const SOUGHT_WORDS = new Int32Array(SOUGHT.buffer);
const FLOOR_WORDS = new Int32Array(FLOORS.keys.buffer);

function keyAt(i: number): Slice {
  KEY.start = STARTS[i];
  KEY.length = STARTS[i + 1] - STARTS[i];
  return KEY;
}

/** Returns how many keys set out. A long query, or one that is no key, does not. */
function encode(codec: Codec, queries: KeyArray, from: number, count: number): number {
  let active = 0;
  for (let i = 0; i < count; i++) {
    const isShort = codec.encode(queries[from + i]) && PROBE.length <= MOST_KEY_BYTES;
    STARTS[i + 1] = STARTS[i] + (isShort ? PROBE.length : 0);
    if (!isShort) continue;
    copyBytes(PROBE.view, 0, KEYS, STARTS[i], PROBE.length);
    ACTIVE[active++] = i;
  }
  return active;
}

/** Settles the keys that need no lookup in the map. Returns how many do. */
function aim(directory: Directory, active: number): number {
  const { branches, fences } = directory;
  let sought = 0;
  for (let j = 0; j < active; j++) {
    const i = ACTIVE[j];
    const link = LINKS[i];
    if (!isBranch(link)) {
      BUCKETS[i] = fences.walkBack(targetOf(link), keyAt(i), KNOWN[i]);
      continue;
    }
    const known = KNOWN[i] = branches.aim(targetOf(link), keyAt(i), KNOWN[i]);
    if (known < 0) {
      BUCKETS[i] = known === ABOVE ? branches.lastOf(link) : directory.before(targetOf(link));
      continue;
    }
    SOUGHT_WORDS[2 * sought] = ORDINAL_WORDS[0];
    SOUGHT_WORDS[2 * sought + 1] = ORDINAL_WORDS[1];
    ACTIVE[sought++] = i;
  }
  return sought;
}

/** Returns how many keys have a link to follow. */
function follow(directory: Directory, sought: number): number {
  const { values, found } = directory.map.floorMany(SOUGHT.subarray(0, sought), FLOORS);
  let active = 0;
  for (let j = 0; j < sought; j++) {
    const i = ACTIVE[j];
    const branch = targetOf(LINKS[i]);
    const high = ORDINAL_WORDS[1] = FLOOR_WORDS[2 * j + 1];
    LINKS[i] = values[j] as number;
    if (!found[j] || branchOfOrdinal() !== branch) BUCKETS[i] = directory.before(branch);
    else if (FLOOR_WORDS[2 * j] === SOUGHT_WORDS[2 * j] && high === SOUGHT_WORDS[2 * j + 1]) {
      ACTIVE[active++] = i;
    } else BUCKETS[i] = directory.branches.lastOf(LINKS[i]);
  }
  return active;
}

/** Routes up to ROUTED_KEYS queries, for `takeRouted`. */
export function routeMany(
  directory: Directory,
  buckets: Buckets,
  queries: KeyArray,
  from: number,
): void {
  const count = Math.min(ROUTED_KEYS, queries.length - from);
  LINKS.fill(directory.top);
  KNOWN.fill(0);
  BUCKETS.fill(NONE);
  let active = encode(buckets.codec, queries, from, count);
  while ((active = aim(directory, active)) > 0) active = follow(directory, active);
  buckets.touch(BUCKETS);
}

/** Puts one of those queries in `PROBE`, and gives its bucket. NONE if it was left out. */
export function takeRouted(i: number): number {
  const { start, length } = keyAt(i);
  copyBytes(KEYS, start, PROBE.view, 0, PROBE.length = length);
  return BUCKETS[i];
}
