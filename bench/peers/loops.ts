// The timed loops. Each runs operations [from, to) of a round and returns the sum of the values read.

import { type Peer, sumOf } from "./peer.ts";
import { INSERT, INSERTED_VALUE, READ, type Round } from "../workloads/trials.ts";

/** The size of a batch. The other loops are cut as short, since V8 compiles often-called code best. */
export const STRETCH = 2048;

function plain(peer: Peer, { keys }: Round, from: number, to: number): number {
  let sum = 0;
  for (let i = from; i < to; i++) sum += peer.get(keys[i]);
  return sum;
}

function dependent(peer: Peer, { keys }: Round, from: number, to: number, before: number): number {
  let sum = before;
  for (let i = from; i < to; i++) sum += peer.get(keys[2 * i + (sum & 1)]);
  return sum - before;
}

function batched(peer: Peer, { keys }: Round, from: number, to: number): number {
  return sumOf(peer.getMany!(keys.subarray(from, to)), to - from);
}

function batchedNew(peer: Peer, { keys }: Round, from: number, to: number): number {
  return sumOf(peer.getManyNew!(keys.subarray(from, to)), to - from);
}

function mixed(peer: Peer, { keys, operations }: Round, from: number, to: number): number {
  let sum = 0;
  for (let i = from; i < to; i++) {
    const operation = operations[i];
    if (operation === READ) sum += peer.get(keys[i]);
    else if (operation === INSERT) peer.insert!(keys[i], INSERTED_VALUE);
    else sum += peer.scan!(keys[i], operation);
  }
  return sum;
}

export function runRound(peer: Peer, round: Round): number {
  const loop = { plain, dependent, batched, "batched-new": batchedNew, mixed }[round.loop];
  const size = round.operations.length;
  let sum = 0;
  for (let from = 0; from < size; from += STRETCH) {
    sum += loop(peer, round, from, Math.min(from + STRETCH, size), sum % 2);
  }
  return sum;
}
