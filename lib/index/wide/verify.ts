// The invariants of a wide index.

import { DamagedIndexError, messageOf } from "../../errors.ts";
import { compareSlices, sharedLength } from "../../keys/bytes/slice.ts";
import { PROBE, type Slice } from "../../keys/probe.ts";
import { branchOf, isBranch, linkToBranch, targetOf } from "./branches.ts";
import { usedBytes } from "./bucket.ts";
import { FIRST_BUCKET } from "./fences.ts";
import { NONE } from "./heap.ts";
import type { WideReads } from "./wide_reads.ts";

function ensure(holds: boolean, fault: string, bucket?: number): void {
  if (holds) return;
  throw new DamagedIndexError(bucket === undefined ? fault : `bucket ${bucket} ${fault}`);
}

/** Returns the buckets in order. */
function verifyFences({ parts: { fences } }: WideReads): number[] {
  const buckets = [FIRST_BUCKET];
  ensure(fences.keyOf(FIRST_BUCKET).length === 0, "the first fence is not empty");
  ensure(fences.previous(FIRST_BUCKET) === NONE, "the first bucket is listed after another");
  for (let before = FIRST_BUCKET; fences.next(before) !== NONE; before = fences.next(before)) {
    const bucket = fences.next(before);
    const low = fences.keyOf(before);
    const fence = fences.keyOf(bucket);
    ensure(compareSlices(low, fence) < 0, "has a fence that is out of order", bucket);
    const isLinked = fences.previous(bucket) === before &&
      fences.sharedWithPrevious(bucket) === sharedLength(low, fence);
    ensure(isLinked, "is not linked to the one before it", bucket);
    buckets.push(bucket);
  }
  return buckets;
}

/** Each branch's ends are those of its first and last entry, and one link leads to it. */
function verifyBranches({ directory: { map, branches, top } }: WideReads): void {
  const { keys, values: links } = map.readAll();
  const linked = new Set(isBranch(top) ? [targetOf(top)] : []);
  const seen: number[] = [];
  for (let i = 0; i < keys.length; i++) {
    const branch = branchOf(keys[i] as bigint);
    const link = links[i] as number;
    if (isBranch(link)) linked.add(targetOf(link));
    if (branch !== seen.at(-1)) {
      seen.push(branch);
      const first = branches.firstOf(branch);
      const isFirst = isBranch(link)
        ? branches.firstOf(targetOf(link)) === first
        : branches.aim(branch, branches.fences.keyOf(first), 0) >= 0;
      ensure(isFirst, `branch ${branch} names the wrong first bucket`);
    }
    if (i + 1 < keys.length && branchOf(keys[i + 1] as bigint) === branch) continue;
    const isLast = branches.lastOf(linkToBranch(branch)) === branches.lastOf(link);
    ensure(isLast, `branch ${branch} names the wrong last bucket`);
  }
  const isWhole = seen.every((branch) => linked.has(branch)) && seen.length === linked.size &&
    seen.length === branches.heap.countObjects();
  ensure(isWhole, "a branch is empty, or no link leads to it");
}

/** Every key is in order and of its type, and a lookup finds it. Returns how many have runs. */
function verifyBucket(store: WideReads, bucket: number, isOnly: boolean): number {
  const { directory, keyType, parts: { buckets, fences, bucketKeys } } = store;
  const address = buckets.heap.addressOf(bucket);
  const keys = buckets.keysIn(bucket);
  const fits = usedBytes(buckets.heap.view, address) <= buckets.heap.roomAt(address);
  ensure(fits && keys <= bucketKeys && (keys > 0 || isOnly), "has a wrong size", bucket);
  ensure(directory.route(fences.keyOf(bucket)) === bucket, "is not reached by its fence", bucket);

  let runs = 0;
  let before: Slice | undefined;
  buckets.itemsIn(bucket).forEach((item, slot) => {
    ensure(!before || compareSlices(before, item) < 0, "has keys out of order", bucket);
    buckets.codec.encode(buckets.keyAt(bucket, slot));
    ensure(compareSlices(PROBE, item) === 0, `has a key that is not ${keyType}`, bucket);
    const isFound = directory.route(PROBE) === bucket && buckets.search(bucket) === 2 * slot + 1;
    ensure(isFound, "has a key that a lookup does not find", bucket);
    ensure(!item.hasRun || buckets.runs.isSound(item.low), "has a run of a wrong length", bucket);
    runs += Number(item.hasRun);
    before = item;
  });
  return runs;
}

function verifyParts(store: WideReads): void {
  const { buckets, fences } = store.parts;
  const all = verifyFences(store);
  verifyBranches(store);
  const runs = all.reduce((sum, bucket) => sum + verifyBucket(store, bucket, all.length === 1), 0);
  const entries = all.reduce((sum, bucket) => sum + buckets.entriesIn(bucket), 0);
  ensure(entries === store.size, `the buckets hold ${entries} entries, not ${store.size}`);
  ensure(store.directory.lastBucket === all.at(-1), "the top link misses the last bucket");
  const isTidy = [buckets, fences].every(({ heap }) => heap.countObjects() === all.length) &&
    buckets.runs.heap.countObjects() === runs;
  ensure(isTidy, "some buckets or runs are in no list");
}

export function verifyWide(store: WideReads): void {
  store.directory.map.verify();
  try {
    verifyParts(store);
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new DamagedIndexError(`a part points outside the keys: ${messageOf(cause)}`, { cause });
  }
}
