export { divide, route } from "./route.ts";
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
export { routeWords, setRootKnotWords } from "./words.ts";
