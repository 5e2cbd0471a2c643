import { type CostModel, entropyTerm } from "../../cost/model.ts";
import { RESULT } from "../../kernel/layout.ts";
import { type InnerType, isInnerType, type LeafType, nodeTypeOf } from "../node_types.ts";
import type { Partition } from "../partition.ts";
import { guessNs, leafNs, rootNs } from "./pricing.ts";

/** One leaf, and what a lookup of its entries is predicted to cost at each stage, on average. */
export interface LeafVisit {
  node: number;
  type: LeafType;
  /** The inner nodes above it, from the top. Only valid during the visit. */
  path: InnerType[];
  /** Nodes from the root to the leaf, both counted. */
  depth: number;
  entries: number;
  distinctKeys: number;
  blocks: number;
  /** Entries that lie in the block that the prefetch model names. */
  predicted: number;
  rootNs: number;
  innerNs: number;
  leafNs: number;
  dataNs: number;
}

export interface Visitor {
  /** `entropyBits` is the paper's H of a node with this many entries below it. */
  inner?(type: InnerType | "root", entries: number, entropyBits: number): void;
  leaf(visit: LeafVisit): void;
}

/** Visits every node of a sound partition, the leaves in key order. */
export function walk(partition: Partition, model: CostModel, visitor: Visitor): void {
  const { kernel } = partition;
  const path: InnerType[] = [];
  const startNs = rootNs(model, partition, kernel.meanDoublings());
  let rootChild = 0;

  const visitLeaf = (type: LeafType, node: number, entries: number, innerNs: number) => {
    const address = kernel.nodeAddress(node);
    const isExternal = type === "externalLeaf";
    const distinctKeys = isExternal ? 0 : kernel.surveyLeaf(address);
    const predictedOutside = kernel.positionKeys() > 0 ? entries : 0;
    const predicted = isExternal ? predictedOutside : partition.scratch.word(RESULT);
    const missed = 1 - predicted / Math.max(entries, 1);
    const nodeNs = model.accessNs(entries) + model.cpuNs[isExternal ? type : "cfLeaf"];
    const searchNs = leafNs(model, partition, { type, address, entries }) - nodeNs;
    visitor.leaf({
      node,
      type,
      path,
      depth: path.length + 2,
      entries,
      distinctKeys,
      blocks: kernel.blocksOf(address),
      predicted,
      rootNs: startNs,
      innerNs: missed * innerNs,
      leafNs: missed * nodeNs,
      dataNs: guessNs(model, partition, rootChild) + missed * searchNs,
    });
  };

  /** Returns the entropy of the children. */
  const visitChildren = (first: number, count: number, total: number, aboveNs: number): number => {
    let entropyBits = 0;
    for (let node = first; node < first + count; node++) {
      if (path.length === 0) rootChild = node;
      const address = kernel.nodeAddress(node);
      const type = nodeTypeOf(kernel.typeOf(address))!;
      const entries = kernel.entriesBelow(address);
      entropyBits += entropyTerm(entries / total);
      if (isInnerType(type)) {
        const ns = aboveNs + model.visitNs(type, entries);
        path.push(type);
        const bits = visitChildren(kernel.firstOf(address), kernel.widthOf(address), entries, ns);
        path.pop();
        visitor.inner?.(type, entries, bits);
      } else {
        visitLeaf(type, node, entries, aboveNs);
      }
    }
    return entropyBits;
  };
  const rootBits = visitChildren(0, kernel.rootChildren(), partition.entries, 0);
  visitor.inner?.("root", partition.entries, rootBits);
}
