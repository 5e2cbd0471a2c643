import type { CostModel } from "../../cost/model.ts";
import { RESULT, ROOT } from "../../kernel/layout.ts";
import { keyBeyond, ordinalOf } from "../../keys/ordinals.ts";
import { type Scalar, TYPES } from "../../keys/types.ts";
import { isInnerType, type LeafType, type NodeType, nodeTypeOf } from "../node_types.ts";
import type { Partition } from "../partition.ts";
import type { Trees } from "../trees.ts";
import { guessNs, leafNs, modelOf, rootNs, rootTypeOf } from "./pricing.ts";

/** One step of a lookup. */
export interface Step {
  /** "prefetch" is the search of the predicted block. A leaf's step includes its entries' search. */
  role: "root" | "prefetch" | "inner" | "leaf";
  type: NodeType | "block";
  /** The child, block or position that it chose, counted from 0, and how many it had. */
  choice: number;
  choices: number;
  predictedNs: number;
}

/** The path of one lookup. It ends at "prefetch" where the predicted block is the right one. */
export interface Explanation {
  /** In an index that has shards. `partition` then counts within that one. */
  shard?: number;
  partition: number;
  steps: Step[];
  predictedNs: number;
  /** From `carmi lookup`: the pages of the file that the answer takes, beside what stays in memory. */
  pages?: number;
}

/** For an external leaf, the key has just been located. */
function leafStep(model: CostModel, partition: Partition, address: number, key: bigint): Step {
  const { kernel } = partition;
  const type = nodeTypeOf(kernel.typeOf(address)) as LeafType;
  const entries = kernel.entriesBelow(address);
  const predictedNs = leafNs(model, partition, { type, address, entries });
  if (type !== "externalLeaf") {
    const choice = type === "cfLeaf" ? kernel.routeLeaf(address, key) : 0;
    return { role: "leaf", type, choice, choices: kernel.blocksOf(address), predictedNs };
  }
  const [start, from, to] = partition.scratch.views.u32.subarray(RESULT / 4);
  return { role: "leaf", type, choice: ((from + to) >>> 1) - start, choices: entries, predictedNs };
}

/** A query that the key type cannot hold takes the path of the next key above it. */
export function explain(trees: Trees, query: Scalar): Explanation {
  const { keyType } = trees;
  const nearest = keyBeyond(query, keyType, 1, false) ?? TYPES[keyType].max;
  const key = ordinalOf(nearest, keyType);
  const index = trees.indexOf(nearest);
  const partition = trees.partitions[index];
  const { kernel } = partition;
  const model = modelOf(trees);
  const child = kernel.route(ROOT, key);
  const steps: Step[] = [{
    role: "root",
    type: rootTypeOf(partition),
    choice: child,
    choices: kernel.rootChildren(),
    predictedNs: rootNs(model, partition, kernel.doublingsFor(key)),
  }];

  let address = kernel.nodeAt(child);
  for (;;) {
    const type = nodeTypeOf(kernel.typeOf(address))!;
    if (!isInnerType(type)) break;
    // The size when it was built stands in for the size now, which would take a walk to count.
    const predictedNs = model.visitNs(type, kernel.builtSizeOf(address));
    const choice = kernel.route(address, key);
    steps.push({ role: "inner", type, choice, choices: kernel.widthOf(address), predictedNs });
    address = kernel.nodeAt(kernel.firstOf(address) + choice);
  }
  if (trees.recipe.external) partition.locate(TYPES[keyType].code, nearest);
  const leaf = leafStep(model, partition, address, key);
  steps.push(leaf);

  if (kernel.prefetchEnabled()) {
    const block = kernel.predictBlock(kernel.rootPosition(key));
    const isRight = block > 0 && block === kernel.firstOf(address) + leaf.choice;
    steps.splice(1, isRight ? Infinity : 0, {
      role: "prefetch",
      type: "block",
      choice: block,
      choices: partition.blocks,
      predictedNs: guessNs(model, partition, child),
    });
  } else if (kernel.positionKeys() > 0) {
    steps.splice(1, Infinity, {
      role: "prefetch",
      type: "block",
      choice: kernel.rootPosition(key),
      choices: kernel.rootChildren() * kernel.childPositions(),
      predictedNs: guessNs(model, partition, child),
    });
  }
  const predictedNs = steps.reduce((sum, step) => sum + step.predictedNs, 0);
  return { partition: index, steps, predictedNs };
}
