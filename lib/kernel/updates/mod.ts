export { insert, put } from "./insert.ts";
export { insertBatch } from "./insert_batch.ts";
export { checkLeaf, isBlockEmpty } from "./inspect.ts";
export { entriesUpTo, heightOf, noteNewSubtree, tracePath, treeHeight } from "./paths.ts";
export { entryAt, rankOf, startCounting } from "./ranks.ts";
export { remove } from "./remove.ts";
export {
  adoptInner,
  allocateLeaves,
  blocksOf,
  clearSubtree,
  entriesBelow,
  moveSubtree,
  startTree,
} from "./subtree.ts";
