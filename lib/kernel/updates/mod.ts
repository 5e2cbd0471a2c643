export { insert } from "./insert.ts";
export { checkLeaf, isBlockEmpty, surveyLeaf } from "./inspect.ts";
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
