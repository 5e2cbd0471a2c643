export {
  chase,
  chaseBlocks,
  echo,
  repeatBlockSearch,
  repeatBranch,
  repeatCfLeaf,
  repeatExternalLeaf,
  repeatInner,
  repeatMoves,
  repeatNothing,
  repeatPredict,
  repeatRoot,
} from "./timing.ts";
