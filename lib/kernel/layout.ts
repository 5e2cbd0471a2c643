// The byte offsets and codes that the kernel and TypeScript share. This file is valid in both
// languages; offsets inside one kind of node stay in that node's file.
//
// A partition's memory, in address order:
//
//   registers   where the arrays lie now, and small results         not saved
//   windows     keys and values on their way in or out              not saved
//   head        counters, free lists, the root and its tables       saved
//   blocks      the entries                                         saved
//   nodes       64 bytes each; the root's children come first       saved
//   occupancy   one bit a node                                      saved
//   counts      a u32 for each node, for ranks                      not saved
//
// The last four move when memory grows, so nodes and blocks name each other by index. In a shared
// memory the windows, and the registers that reads write, stay unused: see memory/scratch.ts.

export const LINE_BYTES = 64;
export const NODE_BYTES = 64;
export const COUNT_BYTES = 4;
/** Every key and every value takes one slot, whatever its type. */
export const SLOT_BYTES = 8;
export const MAX_LEAF_BLOCKS = 7;
export const MAX_INNER_CHILDREN = 32768;
export const MAX_BINARY_SEARCH_CHILDREN = 8;
export const MAX_HISTOGRAM_CHILDREN = 128;

// Number types.
export const U32 = 0;
export const U64 = 1;
export const I64 = 2;
export const F64 = 3;

// Node types. Leaves come first, so one comparison tells them from inner nodes.
export const CF_LEAF = 0;
export const RUN_LEAF = 1;
export const EXTERNAL_LEAF = 2;
export const LR = 3;
export const PLR = 4;
export const HISTOGRAM = 5;
export const BINARY_SEARCH = 6;

// What `insert` and `put` answer.
export const INSERTED = 0;
export const NEEDS_ROOM = 1;
export const NEEDS_SPLIT = 2;
export const REPLACED = 3;
/** The key may have more entries, which are still there. */
export const REPLACED_FIRST = 4;

// What `checkLeaf` answers.
export const SOUND = 0;
export const BAD_COUNT = 1;
export const BAD_ORDER = 2;
export const BAD_PADDING = 3;
export const BAD_SEPARATOR = 4;
export const BAD_ROUTE = 5;
export const BAD_RUN_FLAG = 6;

// Registers, u32 each.
export const BLOCK_BASE = 0;
export const NODE_BASE = 4;
export const OCCUPANCY_BASE = 8;
export const BLOCK_CAPACITY = 12;
export const NODE_CAPACITY = 16;
/** Not zero while the arrays are in a file. Their addresses then lie beyond the memory's end. */
export const PAGED = 20;
/** The room that the last NEEDS_ROOM asked for. */
export const WANTED_BLOCKS = 24;
export const WANTED_NODES = 28;
/** Early loads end here, so that no compiler drops them. */
export const SINK = 32;
export const COUNT_BASE = 36;
/** Not zero while the counts are current. Updates then keep them so. */
export const COUNTED = 40;
/** The address of the key that a single lookup found, or 0, or NOT_A_KEY. */
export const FOUND_PLACE = 44;
export const NOT_A_KEY = 1;
/** Four u32 for calls with more than one result. */
export const RESULT = 48;
/** A candidate node that construction fits and judges before it joins the tree. */
export const CANDIDATE = 64;
/** For each block of the leaf being written, where its entries end (u32). */
export const CUTS = 128;
/** The bits of a call's key, value and last key. Stored here, no type needs a bigint made for it. */
export const KEY_ARGUMENT = 192;
export const VALUE_ARGUMENT = 200;
export const LAST_KEY_ARGUMENT = 208;
/** A single lookup gives a value as an f64: its bits with these set (i64), less this (f64). */
export const VALUE_BITS = 216;
export const VALUE_BIAS = 224;

// Windows.
export const WINDOW_ENTRIES = 4096;
export const WINDOW_BYTES = WINDOW_ENTRIES * SLOT_BYTES;
export const KEY_WINDOW = 256;
/** Scans copy whole blocks, and so may write this far past a window's end. */
const OVERRUN_BYTES = 256;
export const VALUE_WINDOW = KEY_WINDOW + WINDOW_BYTES + OVERRUN_BYTES;
/** Entries that wait to be inserted. An insert itself needs only the start of the windows. */
export const BATCH_ENTRIES = 512;
export const BATCH_KEYS = KEY_WINDOW + WINDOW_BYTES / 2;
export const BATCH_VALUES = VALUE_WINDOW + WINDOW_BYTES / 2;
/** The keys that construction is planning over. */
export const PLAN_WINDOW = VALUE_WINDOW + WINDOW_BYTES + OVERRUN_BYTES;
/** Lists of u32 that one call writes and the caller reads at once. */
export const WORK = PLAN_WINDOW + WINDOW_BYTES;
/** While the arrays are in a file, each part that is read is copied to one of these frames. */
export const NODE_FRAME = WORK;
export const CHECKED_NODE_FRAME = NODE_FRAME + NODE_BYTES;
export const WORD_FRAME = CHECKED_NODE_FRAME + NODE_BYTES;
export const BLOCK_FRAME = WORD_FRAME + LINE_BYTES;
export const FOUND_FLAGS = WORK + 2 * WINDOW_BYTES;

// The head.
export const HEAD = FOUND_FLAGS + WINDOW_ENTRIES;
export const ENTRIES = HEAD; // u32
export const BUILT_ENTRIES = HEAD + 4; // u32
export const BUILT_BYTES = HEAD + 8; // u32
export const LEAF_CAPACITY = HEAD + 12; // u32
export const SPLIT_FANOUT = HEAD + 16; // u32
/** 1 once equal keys have straddled two blocks, else 0. */
export const RUNS_CROSS_BLOCKS = HEAD + 20; // u32
export const REBALANCES = HEAD + 24; // f64
export const EXPANDS = HEAD + 32; // f64
export const SPLITS = HEAD + 40; // f64
export const REBUILDS = HEAD + 48; // f64
export const SPLITS_WHEN_BUILT = HEAD + 56; // f64
/** Entries added or removed since the root was built. */
export const CHANGES = HEAD + 64; // f64
/** The most entries that the partition has had at a moment when it could grow deeper. */
export const PEAK_ENTRIES = HEAD + 72; // u32
/** Blocks 1 to this are the homes of the root's children. No other leaf ever uses one. */
export const HOME_BLOCKS = HEAD + 76; // u32
/** The entries of all rebuilds, added up. */
export const REBUILT_ENTRIES = HEAD + 80; // f64
/** The same for subtrees alone, since the root was built. */
export const SUBTREE_WORK = HEAD + 88; // f64

// A pool hands out the nodes or the blocks.
export const POOL_USED = 0; // u32: units ever handed out
export const POOL_FREE = 4; // u32: units now on the free lists
export const POOL_LISTS = 8; // u32 for each size class
export const POOL_CLASSES = 32;
export const POOL_RELEASED = POOL_LISTS + 4 * POOL_CLASSES; // u32: units freed since coalescing
export const NODE_POOL = HEAD + 96;
export const BLOCK_POOL = HEAD + 256;

export const ROOT = HEAD + 448;
export const ROOT_TABLES = ROOT + LINE_BYTES;

/** Every memory has these WebAssembly pages, so the engine checks no fixed address below them. */
export const INITIAL_PAGES = 3;
