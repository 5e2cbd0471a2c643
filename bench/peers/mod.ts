// The JavaScript peers, by name.

import type { BuildOptions, NumberArray } from "../../mod.ts";
import { branchFreeSearch, branchingSearch, wordSearch } from "./binary_search.ts";
import { builtInMap, builtInMapOfLists } from "./built_in_map.ts";
import { externalPeer, kernelPeer, mapBesideOthers, mapPeer } from "./carmi.ts";
import { sortedBtree, sortedBtreeOfLists } from "./sorted_btree.ts";
import type { Peer } from "./peer.ts";

export const PEERS: Record<string, (keys: NumberArray, options: BuildOptions) => Peer> = {
  carmi: mapPeer,
  mapBesideOthers,
  kernel: kernelPeer,
  external: externalPeer,
  branchingSearch,
  branchFreeSearch,
  wordSearch,
  builtInMap,
  builtInMapOfLists,
  sortedBtree,
  sortedBtreeOfLists,
};
