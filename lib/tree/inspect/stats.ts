import { entropyTerm } from "../../cost/model.ts";
import * as at from "../../kernel/layout.ts";
import type { KeyType, NumberType, ValueType } from "../../keys/types.ts";
import { NODE_TYPES, type NodeType, type RootType } from "../node_types.ts";
import type { Partition } from "../partition.ts";
import { blockEntries } from "../settings.ts";
import type { Trees } from "../trees.ts";
import { modelOf, rootShapeOf, rootTypeOf, savedBytes } from "./pricing.ts";
import { walk } from "./walk.ts";

/** The shape, size and predicted speed of an index. Averages are over its entries. */
export interface IndexStats<K extends KeyType = NumberType, V extends ValueType = NumberType> {
  entries: number;
  distinctKeys: number;
  /** Of compound keys: how many differ in some part before the last. */
  groups?: number;
  keyType: K;
  valueType: V;
  /** The paper's space: roots, nodes and blocks, free ones too. */
  bytes: number;
  bytesPerEntry: number;
  /** The array under external leaves, which `bytes` leaves out. */
  externalBytes: number;
  /** Stored rows, which `bytes` leaves out. */
  rowBytes: number;
  lambda: number;
  /** Where the cost table came from. */
  costs: string;
  /** Of an index file that was built larger than its memory: how many parts it has. */
  shards?: number;
  partitions: number;
  /** Nodes from the root to a leaf, both counted. */
  maxDepth: number;
  averageDepth: number;
  /** Of several partitions: the first one's type, and all their children and segments. */
  root: { type: RootType; children: number; segments: number };
  nodes: Record<NodeType, number>;
  /** The share of the slots in leaves' blocks that hold an entry. */
  fill: number;
  /** The share of entries that lie in the block that the prefetch model names. */
  prefetchShare: number;
  /** The paper's P × H, summed by level. Together they make log2 of the entries. */
  entropyBits: { root: number; inner: number; leaves: number };
  /** One lookup that waits for the one before it. */
  predictedLookupNs: number;
  predictedNs: { root: number; inner: number; leaf: number; data: number };
  bytesBy: {
    root: number;
    inner: number;
    leaves: number;
    entries: number;
    gaps: number;
    free: number;
  };
  /** Since the index was first built. */
  updates: {
    rebalances: number;
    expands: number;
    splits: number;
    rebuilds: number;
    rebuiltEntries: number;
  };
}

type TreeStats = Omit<IndexStats, "valueType" | "rowBytes">;

function addShape(stats: TreeStats, trees: Trees): { slots: number } {
  const model = modelOf(trees);
  const { entropyBits, predictedNs } = stats;
  const perEntry = 1 / Math.max(stats.entries, 1);
  let blocks = 0;
  let predicted = 0;
  let depths = 0;
  for (const partition of trees.partitions) {
    entropyBits.root += entropyTerm(partition.entries * perEntry);
    walk(partition, model, {
      inner(type, entries, bits) {
        entropyBits[type === "root" ? type : "inner"] += entries * perEntry * bits;
        if (type !== "root") stats.nodes[type]++;
      },
      leaf(leaf) {
        const share = leaf.entries * perEntry;
        stats.nodes[leaf.type]++;
        stats.distinctKeys += leaf.distinctKeys;
        stats.maxDepth = Math.max(stats.maxDepth, leaf.depth);
        depths += leaf.entries * leaf.depth;
        blocks += leaf.blocks;
        predicted += leaf.predicted;
        entropyBits.leaves += share * Math.log2(Math.max(leaf.entries, 1));
        predictedNs.root += share * leaf.rootNs;
        predictedNs.inner += share * leaf.innerNs;
        predictedNs.leaf += share * leaf.leafNs;
        predictedNs.data += share * leaf.dataNs;
      },
    });
  }
  stats.averageDepth = depths / Math.max(stats.entries, 1);
  stats.prefetchShare = predicted / Math.max(stats.entries, 1);
  stats.predictedLookupNs = predictedNs.root + predictedNs.inner + predictedNs.leaf +
    predictedNs.data;
  return { slots: blocks * blockEntries(trees.recipe.settings.blockBytes) };
}

function addSpace(stats: TreeStats, slots: number): void {
  const { bytesBy, nodes } = stats;
  const entryBytes = 2 * at.SLOT_BYTES;
  const stored = slots > 0 ? stats.entries : 0;
  stats.fill = slots > 0 ? stored / slots : 1;
  bytesBy.inner = (nodes.lr + nodes.plr + nodes.histogram + nodes.binarySearch) * at.NODE_BYTES;
  bytesBy.leaves = (nodes.cfLeaf + nodes.runLeaf + nodes.externalLeaf) * at.NODE_BYTES;
  bytesBy.entries = stored * entryBytes;
  bytesBy.gaps = (slots - stored) * entryBytes;
  bytesBy.free = stats.bytes - Object.values(bytesBy).reduce((sum, bytes) => sum + bytes);
}

export function statsOf(trees: Trees): TreeStats {
  const { entries, partitions } = trees;
  const total = (of: (partition: Partition) => number) =>
    partitions.reduce((sum, partition) => sum + of(partition), 0);
  const counted = (counter: number) => total((partition) => partition.counter(counter));
  const bytes = total(savedBytes);
  const rootBytes = bytes - total((partition) => partition.treeBytes);
  const stats: TreeStats = {
    entries,
    distinctKeys: 0,
    keyType: trees.keyType,
    bytes,
    bytesPerEntry: bytes / Math.max(entries, 1),
    externalBytes: 0,
    lambda: modelOf(trees).lambda,
    costs: trees.recipe.costs.source,
    partitions: partitions.length,
    maxDepth: 0,
    averageDepth: 0,
    root: {
      type: rootTypeOf(partitions[0]),
      children: total(({ kernel }) => kernel.rootChildren()),
      segments: total((partition) => rootShapeOf(partition).segments),
    },
    nodes: Object.fromEntries(NODE_TYPES.map((type) => [type, 0])) as TreeStats["nodes"],
    fill: 0,
    prefetchShare: 0,
    entropyBits: { root: 0, inner: 0, leaves: 0 },
    predictedLookupNs: 0,
    predictedNs: { root: 0, inner: 0, leaf: 0, data: 0 },
    bytesBy: { root: rootBytes, inner: 0, leaves: 0, entries: 0, gaps: 0, free: 0 },
    updates: {
      rebalances: counted(at.REBALANCES),
      expands: counted(at.EXPANDS),
      splits: counted(at.SPLITS),
      rebuilds: counted(at.REBUILDS),
      rebuiltEntries: counted(at.REBUILT_ENTRIES),
    },
  };
  addSpace(stats, addShape(stats, trees).slots);
  return stats;
}
