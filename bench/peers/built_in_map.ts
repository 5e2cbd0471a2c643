import type { NumberArray, Scalar } from "../../lib/keys/types.ts";
import { asMultimap, fillWithLists, lookupLoops, mixedLoop, type Peer } from "./peer.ts";

/** V8 refuses more entries in one Map. */
export const MAX_MAP_ENTRIES = 2 ** 24;

export function builtInMap(keys: NumberArray): Peer {
  const map = new Map<Scalar, number>();
  for (let i = 0; i < keys.length; i++) map.set(keys[i], i);
  const mixed = mixedLoop({
    get: (key) => map.get(key),
    insert: (key, value) => map.set(key, value),
  });
  return { loops: { ...lookupLoops(map), mixed } };
}

export function builtInMapOfLists(keys: NumberArray): Peer {
  const lists = new Map<Scalar, number[]>();
  fillWithLists(keys, (key, list) => lists.set(key, list));
  const multimap = asMultimap(lists);
  return { loops: { ...lookupLoops(multimap), mixed: mixedLoop(multimap) } };
}
