// The kernel's exports. lib/partition/kernel.ts declares them for TypeScript.

export { findMany, locateMany } from "./batch.ts";
export { buildLeaf, routeLeaf } from "./cf_leaf.ts";
export { externalReach, fitExternal, startExternal } from "./external_leaf.ts";
export { fit, partition, route } from "./inner.ts";
export { insert } from "./insert.ts";
export { checkLeaf, isBlockEmpty, surveyLeaf } from "./inspect.ts";
export { encode, narrow, widen } from "./keys.ts";
export { findF64, findI64, findU32, findU64, locate } from "./lookup.ts";
export { builtSizeOf, firstOf, nodeAddress, typeOf, widthOf } from "./node.ts";
export { isOccupied } from "./occupancy.ts";
export { allocateFresh, classUnits, firstFree, nextFree, release, releaseBlocks } from "./pool.ts";
export {
  buildPredictedLeaf,
  countPlaceable,
  predictBlock,
  predictedBlocks,
  predictedFirstBlock,
  prefetchCellShift,
  prefetchEnabled,
  setPrefetchCell,
} from "./prefetch.ts";
export { remove } from "./remove.ts";
export {
  coordinateOf,
  evenSegments,
  hasSteps,
  rootChildren,
  rootEnd,
  rootPosition,
  rootSegments,
} from "./root.ts";
export {
  dropSteps,
  finishEvenRoot,
  finishRoot,
  fitSteps,
  rootLimit,
  setRootAxis,
  startRoot,
  startSteps,
} from "./root_fit.ts";
export { appendWindowToRun, startRun } from "./run_leaf.ts";
export { countRange, scan, scanSubtree } from "./scan.ts";
export {
  adoptInner,
  allocateLeaves,
  blocksOf,
  clearSubtree,
  entriesBelow,
  moveSubtree,
  startTree,
} from "./subtree.ts";
export {
  chase,
  repeatBlockSearch,
  repeatBranch,
  repeatCfLeaf,
  repeatExternalLeaf,
  repeatFind,
  repeatInner,
  repeatMoves,
  repeatNothing,
  repeatPredict,
  repeatRoot,
} from "./timing.ts";
export { routeWords, setRootKnotWords } from "./words.ts";
