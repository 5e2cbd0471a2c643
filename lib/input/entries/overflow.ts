// When the entries that are being read no longer fit a job's memory.

import { MAX_BYTES } from "../../arrays/byte_strings.ts";
import { withWork } from "../../host/ram.ts";
import type { Room } from "../../host/spill.ts";

/** About what a build takes at its peak, for a key that is a number: the key, its sorting and its tree. */
export const ENTRY_BYTES = 48;
/** Once some entries are on disk, the others follow in pieces of this share, or of this size at most. */
const PIECE_SHARE = 1 / 8;
const MOST_PIECE_BYTES = 2 ** 26;
/** More than one stretch of a file adds to the rows. */
const ROW_SLACK_BYTES = 2 ** 27;

export function pieceBytes({ ram }: Room): number {
  return ram.atMost(MOST_PIECE_BYTES, PIECE_SHARE);
}

/** `bytes` is what a build of the entries at hand would take, and `rowBytes` what their rows do. */
export function overflows(room: Room, bytes: number, rowBytes = 0): boolean {
  return room.isShortOf(withWork(bytes)) || rowBytes > MAX_BYTES - ROW_SLACK_BYTES;
}
