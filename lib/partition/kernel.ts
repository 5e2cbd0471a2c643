import { COMPILED_KERNELS } from "./compiled_kernels.ts";

/** A byte address in the partition's memory. A node's address holds until that memory grows. */
type Address = number;
/** 0 or 1. */
type Flag = number;

/** The exports of lib/kernel/mod.ts, where each is described. Keys are ordinals unless named. */
export interface Kernel {
  // Windows
  encode(keys: Address, count: number, type: number): void;
  widen(slots: Address, count: number, type: number): void;
  narrow(slots: Address, count: number, type: number): void;

  // Reads
  findI64(i64: bigint): number;
  findU64(u64: bigint): number;
  findF64(f64: number): number;
  findU32(u32: number): number;
  findMany(count: number): void;
  locate(keyType: number): void;
  locateMany(count: number): void;
  scan(keyType: number, backwards: Flag, skipped: number, limit: number): number;
  scanSubtree(keyType: number, node: Address, skipped: number): number;
  countRange(keyType: number, limit: number): number;

  // Updates
  insert(keyType: number, maySplit: Flag): number;
  remove(keyType: number, keep: Flag): number;

  // The root
  setRootAxis(low: bigint, high: bigint, byValue: Flag): void;
  coordinateOf(key: bigint): number;
  startRoot(segments: number, segmentChildren: number): void;
  setRootKnotWords(segment: number, low: number, high: number, type: number): void;
  finishRoot(): void;
  finishEvenRoot(bits: number, children: number): void;
  evenSegments(): number;
  startSteps(): void;
  fitSteps(segment: number, keys: Address, count: number): void;
  dropSteps(): void;
  hasSteps(): Flag;
  rootLimit(segments: number): Address;
  rootEnd(): Address;
  rootSegments(): number;
  rootChildren(): number;
  rootPosition(key: bigint): bigint;

  // Prefetch
  prefetchEnabled(): Flag;
  prefetchCellShift(): number;
  setPrefetchCell(cell: number, blocks: number, firstBlock: number): void;
  predictBlock(position: bigint): number;
  predictedBlocks(child: number): number;
  predictedFirstBlock(child: number): number;
  countPlaceable(from: number, count: number, blocks: number): number;
  buildPredictedLeaf(child: number, from: number, count: number): void;

  // Construction
  fit(node: Address, type: number, keys: Address, count: number, children: number): number;
  route(node: Address, key: bigint): number;
  routeWords(node: Address, low: number, high: number, type: number): number;
  partition(node: Address, keys: Address, count: number): number;
  startTree(children: number): void;
  adoptInner(node: Address, fitted: Address, entries: number): number;
  buildLeaf(leaf: Address, from: number, count: number, blocks: number): void;
  startRun(leaf: Address, key: bigint, blocks: number): void;
  appendWindowToRun(leaf: Address, from: number, count: number): void;
  startExternal(leaf: Address, position: number, count: number): void;
  fitExternal(
    leaf: Address,
    position: number,
    keys: Address,
    samples: number,
    count: number,
  ): number;
  allocateLeaves(count: number): number;
  clearSubtree(node: Address): void;
  moveSubtree(target: Address, source: Address): void;

  // Pools
  allocateFresh(pool: Address, units: number): number;
  release(pool: Address, index: number, units: number): void;
  releaseBlocks(index: number, blocks: number): void;
  classUnits(sizeClass: number): number;
  firstFree(pool: Address, sizeClass: number): number;
  nextFree(pool: Address, index: number): number;

  // Inspection
  nodeAddress(index: number): Address;
  typeOf(node: Address): number;
  widthOf(node: Address): number;
  firstOf(node: Address): number;
  builtSizeOf(node: Address): number;
  blocksOf(leaf: Address): number;
  entriesBelow(node: Address): number;
  routeLeaf(leaf: Address, key: bigint): number;
  externalReach(leaf: Address): number;
  isOccupied(index: number): Flag;
  isBlockEmpty(index: number): Flag;
  checkLeaf(leaf: Address): number;
  surveyLeaf(leaf: Address): number;

  // Timing
  chase(address: Address, steps: number): Address;
  repeatNothing(steps: number): number;
  repeatRoot(steps: number): number;
  repeatPredict(steps: number): number;
  repeatBranch(bits: number, steps: number): number;
  repeatFind(steps: number): number;
  repeatInner(node: Address, steps: number): number;
  repeatCfLeaf(leaf: Address, steps: number): number;
  repeatExternalLeaf(leaf: Address, steps: number): number;
  repeatBlockSearch(block: number, steps: number): number;
  repeatMoves(block: number, steps: number): number;
}

export const BLOCK_SIZES: number[] = Object.keys(COMPILED_KERNELS).map(Number);

const modules = new Map<number, WebAssembly.Module>();

function moduleFor(blockBytes: number): WebAssembly.Module {
  let module = modules.get(blockBytes);
  if (!module) {
    const binary = atob(COMPILED_KERNELS[blockBytes]);
    module = new WebAssembly.Module(Uint8Array.from(binary, (byte) => byte.charCodeAt(0)));
    modules.set(blockBytes, module);
  }
  return module;
}

export function startKernel(
  blockBytes: number,
  memory: WebAssembly.Memory,
  readPages: (address: Address, bytes: number) => void,
): Kernel {
  const imports = { env: { memory }, host: { readPages } };
  return new WebAssembly.Instance(moduleFor(blockBytes), imports).exports as unknown as Kernel;
}
