export { divide, route } from "./route.ts";
export {
  buildPredictedLeaf,
  countPlaceable,
  homeOf,
  positionKeys,
  predictBlock,
  predictedBlocks,
  prefetchEnabled,
  setHome,
  setPositionKeys,
} from "./prefetch.ts";
export {
  childPositions,
  doublingsFor,
  followsValue,
  offsetOf,
  rootChildren,
  rootEnd,
  rootModel,
  rootPosition,
  rootSegments,
} from "./root.ts";
export {
  fitLineRoot,
  fitSlopesRoot,
  fitWidthsRoot,
  meanDoublings,
  rootLimit,
  setRootAxis,
} from "./root_fit.ts";
export { addStepsChild, finishStepsRoot, startStepsRoot } from "./steps_fit.ts";
export { routeWords, setSlopeStartWords } from "./words.ts";
