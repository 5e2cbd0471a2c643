// How the tree changes along the keys, in a fixed number of stretches whatever the index's size.

import { blockEntries } from "../../lib/tree/settings.ts";
import { ExternalStore } from "../../lib/index/external/external_store.ts";
import { WINDOW_ENTRIES } from "../../lib/kernel/layout.ts";
import { ordinalOf } from "../../lib/keys/ordinals.ts";
import type { Scalar } from "../../lib/keys/types.ts";
import { drain } from "../../lib/index/map/drain.ts";
import type { InnerType } from "../../lib/tree/node_types.ts";
import type { Partition } from "../../lib/tree/partition.ts";
import { spanOf } from "../../lib/keys/span.ts";
import type { Store } from "../../lib/index/store/store.ts";
import { modelOf } from "../../lib/tree/inspect/pricing.ts";
import { type LeafVisit, walk } from "../../lib/tree/inspect/walk.ts";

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
  const { trees, size } = store;
  const model = modelOf(trees);
  const length = Math.ceil(size / STRETCHES);
  const space: KeySpace = { stretches: [], leavesByFill: new Array(FILL_CLASSES).fill(0) };
  let rank = 0;
  for (const partition of trees.partitions) {
    const before = rank;
    const { kernel } = partition;
    const positions = kernel.rootChildren() * kernel.childPositions();
    const startStretch = (firstKey: Scalar): KeyStretch => {
      const part = kernel.rootPosition(ordinalOf(firstKey, store.keyType)) / positions;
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
          const i = Math.floor(rank / length);
          const end = Math.min((i + 1) * length, size);
          const stretch = space.stretches[i] ??= startStretch(
            keyInLeaf(store, partition, leaf, start, rank),
          );
          const taken = Math.min(end, start + leaf.entries) - rank;
          const share = taken / (end - i * length);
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
