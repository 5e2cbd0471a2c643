// Statistics and paths of a wide index: those of its numeric map, for each time that it is asked.

import { TYPICAL_WIDE_NS } from "../../cost/builtin_tables.ts";
import { CostModel } from "../../cost/model.ts";
import { PROBE } from "../../keys/probe.ts";
import { spanOf } from "../../keys/span.ts";
import type { Key, KeyType } from "../../keys/types.ts";
import type { Explanation, Step } from "../../tree/inspect/explain.ts";
import type { IndexStats } from "../../tree/inspect/stats.ts";
import { tiesIn, usedBytes } from "./bucket.ts";
import type { WideReads } from "./wide_reads.ts";

/** The price of a bucket includes a key of this length. */
const SHORT_KEY_BYTES = 8;
const FENCES_PER_LINE = 3;

/** The prices of what a lookup does besides asking the numeric map. */
function pricesOf({ trees: { recipe: { costs } }, parts, size }: WideReads) {
  const model = new CostModel(costs, 0, size, parts.liveBytes);
  const { bucket, keyByte, comparison } = costs.wideNs ?? TYPICAL_WIDE_NS;
  const linesNs = model.blockNs - model.cpuNs.blockSearch;
  const branchEntries = size / Math.max(parts.branches.heap.handles, 1);
  return {
    /** Its prefix and the key's piece. Every lookup passes the first, so that is in the cache. */
    branchesNs: (branches: number) =>
      branches * comparison + Math.max(branches - 1, 0) * model.accessNs(branchEntries),
    /** Its fence, its slots and a record. `ties` counts the comparisons with other fences and keys. */
    bucketNs: (keyBytes: number, ties: number) =>
      model.accessNs(FENCES_PER_LINE * parts.bucketKeys) + bucket + linesNs + model.dataAccessNs +
      keyByte * Math.max(keyBytes - SHORT_KEY_BYTES, 0) + comparison * ties,
  };
}

/** The comparisons for the mean key of a bucket: with fences, and with keys that have its head. */
function tiesOf({ directory, parts: { buckets: { heap } } }: WideReads, bucket: number): number {
  const ties = tiesIn(heap.view, heap.addressOf(bucket));
  const keys = ties.reduce((sum, count) => sum + count, 0);
  const amongKeys = ties.reduce((sum, count) => sum + count / keys * Math.log2(count), 0);
  return directory.fencesPassed(bucket) + amongKeys;
}

/** A query that is no key takes the path of the next key above it. */
export function explainWide(store: WideReads, query: Key): Explanation {
  const { directory, keyType, traits, parts: { buckets } } = store;
  const above = spanOf({ gte: traits.checkQuery(query) }, keyType);
  buckets.codec.encode(above.limit > 0 ? above.low : spanOf({}, keyType).high);
  const ordinals: bigint[] = [];
  const bucket = directory.route(PROBE, ordinals);
  const choices = buckets.keysIn(bucket);
  const choice = Math.max(Math.min(buckets.search(bucket) >> 1, choices - 1), 0);
  const paths = ordinals.map((ordinal) => directory.map.explain(ordinal));
  const { branchesNs, bucketNs } = pricesOf(store);
  paths.forEach(({ steps: [root] }, i) => root.predictedNs += branchesNs(i + 1) - branchesNs(i));
  const lastNs = bucketNs(PROBE.length, tiesOf(store, bucket));
  const steps: Step[] = [
    ...paths.flatMap((path) => path.steps),
    { role: "leaf", type: "block", choice, choices, predictedNs: lastNs },
  ];
  const predictedNs = steps.reduce((sum, step) => sum + step.predictedNs, 0);
  return { partition: paths[0]?.partition ?? 0, steps, predictedNs };
}

/** Sums over the buckets. All but `keys` and `gapBytes` count once for each entry. */
function survey(store: WideReads) {
  const { directory, parts: { buckets, fences } } = store;
  const sums = { keys: 0, keyBytes: 0, ties: 0, gapBytes: 0, branches: 0, maxBranches: 0 };
  for (const bucket of fences.all()) {
    const address = buckets.heap.addressOf(bucket);
    const ordinals: bigint[] = [];
    directory.route(fences.keyOf(bucket), ordinals);
    sums.keyBytes += buckets.fullKeyBytes(bucket);
    sums.ties += tiesOf(store, bucket) * buckets.entriesIn(bucket);
    sums.keys += buckets.keysIn(bucket);
    sums.gapBytes += buckets.heap.roomAt(address) - usedBytes(buckets.heap.view, address);
    sums.branches += ordinals.length * buckets.entriesIn(bucket);
    sums.maxBranches = Math.max(sums.maxBranches, ordinals.length);
  }
  return sums;
}

/** After deletes, the map may have more ordinals than the store has entries. */
function entropyBitsOf(entries: number, map: IndexStats<KeyType>): IndexStats["entropyBits"] {
  const total = Math.log2(Math.max(entries, 1));
  const root = Math.min(map.entropyBits.root, total);
  const inner = Math.min(map.entropyBits.inner, total - root);
  return { root, inner, leaves: total - root - inner };
}

/** `map` is the statistics of the store's trees. */
export function measureWide(store: WideReads, map: IndexStats<KeyType>): IndexStats<KeyType> {
  const { size: entries, parts } = store;
  const sums = survey(store);
  const branches = sums.branches / Math.max(entries, 1);
  const bytes = map.bytes + parts.liveBytes;
  const dataBytes = parts.buckets.heap.liveBytes + parts.buckets.runs.heap.liveBytes;
  const { branchesNs, bucketNs } = pricesOf(store);
  const predictedNs = {
    root: branches * map.predictedNs.root + branchesNs(branches),
    inner: branches * map.predictedNs.inner,
    leaf: branches * (map.predictedNs.leaf + map.predictedNs.data),
    data: bucketNs(sums.keyBytes / Math.max(entries, 1), sums.ties / Math.max(entries, 1)),
  };
  return {
    ...map,
    entries,
    distinctKeys: sums.keys,
    bytes,
    bytesPerEntry: bytes / Math.max(entries, 1),
    maxDepth: sums.maxBranches * map.maxDepth + 1,
    averageDepth: entries > 0 ? branches * map.averageDepth + 1 : 0,
    fill: 1 - sums.gapBytes / dataBytes,
    entropyBits: entropyBitsOf(entries, map),
    predictedNs,
    predictedLookupNs: Object.values(predictedNs).reduce((sum, ns) => sum + ns),
    bytesBy: {
      ...map.bytesBy,
      inner: map.bytesBy.inner + parts.branches.heap.liveBytes,
      leaves: map.bytesBy.leaves + map.bytesBy.entries + parts.fences.heap.liveBytes,
      entries: dataBytes - sums.gapBytes,
      gaps: map.bytesBy.gaps + sums.gapBytes,
    },
  };
}
