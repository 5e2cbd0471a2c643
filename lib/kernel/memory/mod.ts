export { nodeAt } from "./frames.ts";
export { encode, narrow, widen } from "./keys.ts";
export { builtSizeOf, firstOf, nodeAddress, setBuiltSize, typeOf, widthOf } from "./node.ts";
export { isOccupied } from "./occupancy.ts";
export {
  allocateFresh,
  classUnits,
  firstFree,
  forgetFree,
  listFree,
  nextFree,
  release,
  releaseBlocks,
} from "./pool.ts";
export { peekSlot, peekWord, pokeByte, pokeLine, pokeSlot, pokeWord } from "./scratch.ts";
export { decode } from "./window.ts";
