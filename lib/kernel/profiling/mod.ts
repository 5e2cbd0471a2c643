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
