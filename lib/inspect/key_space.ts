// How the tree changes along the keys, in a fixed number of stretches whatever the index's size.

import { blockEntries } from "../build/settings.ts";
import { ExternalStore } from "../external/external_store.ts";
import { WINDOW_ENTRIES } from "../kernel/layout.ts";
import { ordinalOf } from "../keys/ordinals.ts";
import type { Scalar } from "../keys/types.ts";
import { drain } from "../map/windows.ts";
import type { InnerType } from "../partition/node_types.ts";
import type { Partition } from "../partition/partition.ts";
import { spanOf } from "../store/span.ts";
import type { Store } from "../store/store.ts";
import { modelOf } from "./pricing.ts";
import { type LeafVisit, walk } from "./walk.ts";

const STRETCHES = 400;
export const FILL_CLASSES = 10;

/** Entries that follow each other. */
export interface KeyStretch {
  firstKey: Scalar;
  /** The share of all entries that come before it, and that share as the root model has it. */
  rank: number;
  rootRank: number;
  averageDepth: number;
  maxDepth: number;
  /** The share of its entries whose leaf hangs from each type of node. */
  parents: Record<InnerType | "root", number>;
}

export interface KeySpace {
  stretches: KeyStretch[];
  /** The leaves with blocks, counted by the tenth of their slots that they fill. */
  leavesByFill: number[];
}

function keyInLeaf(
  store: Store,
  partition: Partition,
  leaf: LeafVisit,
  start: number,
  rank: number,
): Scalar {
  if (store instanceof ExternalStore) return store.keys[rank];
  const { keyType, valueType } = store;
  const target = { ...store.newChunk(WINDOW_ENTRIES), keyType, valueType, count: 0, limit: 1 };
  drain(partition, spanOf({}, keyType), target, leaf.node);
  return target.keys[Math.min(rank - start, target.count - 1)];
}

/** The index must be in memory as a whole. */
export function surveyKeySpace(store: Store): KeySpace {
  const { forest, size } = store, model = modelOf(forest), length = Math.ceil(size / STRETCHES);
  const space: KeySpace = { stretches: [], leavesByFill: new Array(FILL_CLASSES).fill(0) };
  let rank = 0;
  for (const partition of forest.partitions) {
    const before = rank, { kernel } = partition;
    const startStretch = (firstKey: Scalar): KeyStretch => {
      const part = Number(kernel.rootPosition(ordinalOf(firstKey, store.keyType))) / 2 ** 32 /
        kernel.rootChildren();
      const parents = { root: 0, lr: 0, plr: 0, histogram: 0, binarySearch: 0 };
      return {
        firstKey,
        rank: rank / size,
        rootRank: (before + part * partition.entries) / size,
        averageDepth: 0,
        maxDepth: 0,
        parents,
      };
    };
    walk(partition, model, {
      leaf(leaf) {
        const slots = leaf.blocks * blockEntries(partition.blockBytes);
        if (slots > 0) {
          space.leavesByFill[Math.max(Math.ceil(leaf.entries / slots * FILL_CLASSES), 1) - 1]++;
        }
        for (const start = rank; rank < start + leaf.entries;) {
          const i = Math.floor(rank / length), end = Math.min((i + 1) * length, size);
          const stretch = space.stretches[i] ??= startStretch(
            keyInLeaf(store, partition, leaf, start, rank),
          );
          const taken = Math.min(end, start + leaf.entries) - rank,
            share = taken / (end - i * length);
          stretch.averageDepth += share * leaf.depth;
          stretch.maxDepth = Math.max(stretch.maxDepth, leaf.depth);
          stretch.parents[leaf.path.at(-1) ?? "root"] += share;
          rank += taken;
        }
      },
    });
  }
  return space;
}
