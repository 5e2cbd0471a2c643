// LZ4 frames, which pandas and R put in Arrow files by default. Parquet's decoder takes lone blocks
// only, and a frame's blocks refer back to each other.

import { startsWith } from "../../source/byte_reader.ts";

const MAGIC = "\x04\x22\x4d\x18";
const FLAGS = { blockChecksums: 0x10, contentSize: 0x08 };
/** The magic number, the flags, the size of blocks and a checksum. */
const LEAST_HEADER_BYTES = 7;
const STORED_BIT = 2 ** 31;
/** No byte of a frame stands for more than this many. */
const MOST_GAIN = 255;
const MOST_ROOM = 2 ** 31;
const LEAST_MATCH = 4;
/** A length that fills its four bits goes on in further bytes. */
const LONG = 15;

function damaged(): Error {
  return new Error("an LZ4 frame is not valid");
}

/** A block is a series of literal bytes, each followed by a copy of earlier output. */
function decodeBlock(block: Uint8Array, output: Uint8Array, start: number): number {
  let from = 0;
  let to = start;
  const lengthOf = (bits: number) => {
    let length = bits;
    for (let more = bits === LONG; more; more = block[from++] === 255) length += block[from];
    if (!(to + length <= output.length)) throw damaged();
    return length;
  };
  while (from < block.length) {
    const token = block[from++];
    for (let left = lengthOf(token >> 4); left > 0; left--) output[to++] = block[from++];
    if (from >= block.length) break;
    const distance = block[from++] | block[from++] << 8;
    if (distance === 0 || distance > to) throw damaged();
    for (const end = lengthOf(token & LONG) + LEAST_MATCH + to; to < end; to++) {
      output[to] = output[to - distance];
    }
  }
  if (from !== block.length || to > output.length) throw damaged();
  return to;
}

/** `room` is the most that the result may take. Memory that is not written costs nothing. */
export function decodeLz4Frame(
  frame: Uint8Array,
  room = Math.min(MOST_GAIN * frame.length, MOST_ROOM),
): Uint8Array {
  if (!startsWith(frame, MAGIC)) throw damaged();
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  const flags = frame[MAGIC.length];
  const output = new Uint8Array(room);
  let from = LEAST_HEADER_BYTES + (flags & FLAGS.contentSize ? 8 : 0);
  let to = 0;
  for (let size; (size = view.getUint32(from, true)) !== 0;) {
    const block = frame.subarray(from + 4, from + 4 + size % STORED_BIT);
    if (size >= STORED_BIT) output.set(block, to);
    to = size >= STORED_BIT ? to + block.length : decodeBlock(block, output, to);
    from += 4 + block.length + (flags & FLAGS.blockChecksums ? 4 : 0);
  }
  return output.subarray(0, to);
}
