// Takes the entries out of a partition of format version 1. Its layout is frozen here, and nothing
// is routed, so the kernel is free to change, and a tree that routes wrongly still gives them all.

import { type NumberArray, typeOfArray, wordsOf } from "../keys/types.ts";

// The head.
const ENTRIES = 0; // u32
const COUNTERS = 24; // f64 each: rebalances, expands, splits, rebuilds
const COUNTER_COUNT = 4;
const ROOT_SEGMENTS = 1056; // u32
const SEGMENT_CHILDREN = 1060; // u32
const MIN_HEAD_BYTES = 1088;

// A node.
const NODE_BYTES = 64;
const TYPE = 0; // u8
const WIDTH = 2; // u16: children, or a CF leaf's blocks
const FIRST = 4; // u32: the first child or block
const RUN_ENTRIES = 16; // u32
const BLOCK_COUNTS = 56; // u8 for each block of a CF leaf
const MAX_LEAF_BLOCKS = 7;

// Its types.
const CF_LEAF = 0;
const RUN_LEAF = 1;
const FIRST_INNER_TYPE = 3;
const LAST_INNER_TYPE = 6;

/** A block has its keys' ordinals in its first half and its values in the second, 8 bytes each. */
export const ENTRY_BYTES = 16;
const SIGN = 0x8000_0000;

/** The sections of one partition. Its occupancy bits are only a short cut for scans. */
export interface OldSections {
  head: Uint8Array;
  blocks: Uint8Array;
  nodes: Uint8Array;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export class OldTree {
  readonly #head: DataView;
  readonly #nodes: DataView;
  readonly #blocks: Uint32Array;
  readonly #blockEntries: number;
  readonly #fail: (fault: string) => never;

  /** `fail` throws the error for a tree that is not sound. */
  constructor(sections: OldSections, blockBytes: number, fail: (fault: string) => never) {
    const { head, blocks, nodes } = sections;
    const isWhole = blocks.length % blockBytes === 0 && nodes.length % NODE_BYTES === 0;
    if (!isWhole || head.length < MIN_HEAD_BYTES) fail("does not match its sections");
    this.#head = viewOf(head);
    this.#nodes = viewOf(nodes);
    this.#blocks = new Uint32Array(blocks.buffer, blocks.byteOffset, blocks.length / 4);
    this.#blockEntries = blockBytes / ENTRY_BYTES;
    this.#fail = fail;
  }

  get entries(): number {
    return this.#head.getUint32(ENTRIES, true);
  }

  /** Rebalances, expands, splits and rebuilds since the index was first built. */
  get counters(): number[] {
    return Array.from(
      { length: COUNTER_COUNT },
      (_, i) => this.#head.getFloat64(COUNTERS + i * Float64Array.BYTES_PER_ELEMENT, true),
    );
  }

  /** Fills two arrays, which are as long as the head says, with the entries in order. */
  copyTo(keys: NumberArray, values: NumberArray): void {
    const keyWords = wordsOf(keys);
    const valueWords = wordsOf(values);
    const blocks = this.#blocks;
    const halfWords = 2 * this.#blockEntries;
    let done = 0;
    this.#forEachBlock((block, count) => {
      const start = 2 * block * halfWords;
      if (count > this.#blockEntries || start >= blocks.length) this.#fail("has a broken leaf");
      if (done + count > keys.length) this.#fail("holds more entries than its head counts");
      for (let word = start; word < start + 2 * count; word += 2, done++) {
        copySlot(blocks, word, keyWords, done, keys.BYTES_PER_ELEMENT);
        copySlot(blocks, word + halfWords, valueWords, done, values.BYTES_PER_ELEMENT);
      }
    });
    if (done < keys.length) this.#fail("holds fewer entries than its head counts");
    decodeOrdinals(keys);
  }

  /** In key order. The stack is an array, since a tree may be thousands of levels deep. */
  #forEachBlock(visit: (block: number, count: number) => void): void {
    const nodes = this.#nodes;
    const isMet = new Uint8Array(nodes.byteLength / NODE_BYTES);
    const waiting: number[] = [];
    const addChildren = (first: number, count: number) => {
      if (first + count > isMet.length) this.#fail("points outside itself");
      for (let node = first + count - 1; node >= first; node--) {
        if (isMet[node]) this.#fail(`has two owners of node ${node}`);
        isMet[node] = 1;
        waiting.push(node);
      }
    };
    const segments = this.#head.getUint32(ROOT_SEGMENTS, true);
    addChildren(0, segments * this.#head.getUint32(SEGMENT_CHILDREN, true));
    while (waiting.length > 0) {
      const address = waiting.pop()! * NODE_BYTES;
      const type = nodes.getUint8(address + TYPE);
      const width = nodes.getUint16(address + WIDTH, true);
      const first = nodes.getUint32(address + FIRST, true);
      if (type >= FIRST_INNER_TYPE && type <= LAST_INNER_TYPE) {
        addChildren(first, width);
      } else if (type === CF_LEAF && width <= MAX_LEAF_BLOCKS) {
        for (let i = 0; i < width; i++) {
          visit(first + i, nodes.getUint8(address + BLOCK_COUNTS + i));
        }
      } else if (type === RUN_LEAF) {
        let left = nodes.getUint32(address + RUN_ENTRIES, true);
        for (let block = first; left > 0; block++, left -= this.#blockEntries) {
          visit(block, Math.min(left, this.#blockEntries));
        }
      } else {
        this.#fail("has a node of no known type");
      }
    }
  }
}

/** Copies the slot at a word of `from` to place `index` of an array of numbers of that many bytes. */
function copySlot(
  from: Uint32Array,
  word: number,
  to: Uint32Array,
  index: number,
  bytes: number,
): void {
  if (bytes === Uint32Array.BYTES_PER_ELEMENT) {
    to[index] = from[word];
  } else {
    to[2 * index] = from[word];
    to[2 * index + 1] = from[word + 1];
  }
}

/** A u64 was saved with its top bit flipped, and a negative f64 with all its other bits. */
function decodeOrdinals(keys: NumberArray): void {
  const type = typeOfArray(keys);
  const words = wordsOf(keys);
  if (type === "u64") {
    for (let high = 1; high < words.length; high += 2) words[high] ^= SIGN;
  } else if (type === "f64") {
    for (let high = 1; high < words.length; high += 2) {
      if (words[high] < SIGN) continue;
      words[high - 1] = ~words[high - 1];
      words[high] ^= ~SIGN;
    }
  }
}
