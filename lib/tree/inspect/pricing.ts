// The predicted cost of each step of a lookup in a built index.

import { CostModel, defaultLambda, type RootShape } from "../../cost/model.ts";
import { LINE } from "../../kernel/root/models.ts";
import type { Trees } from "../trees.ts";
import type { LeafType, RootType } from "../node_types.ts";
import type { Partition } from "../partition.ts";
import { TYPES } from "../../keys/types.ts";

export function savedBytes(partition: Partition): number {
  return partition.sections().reduce((sum, [, bytes]) => sum + bytes, 0);
}

/** The cost model at the index's true size, where construction had to assume one. */
export function modelOf({ entries, partitions, recipe, keyType }: Trees): CostModel {
  const treeBytes = partitions.reduce((sum, partition) => sum + savedBytes(partition), 0);
  const bytes = treeBytes + (recipe.external ? entries * TYPES[keyType].bytes : 0);
  return new CostModel(recipe.costs, recipe.lambda ?? defaultLambda(entries), entries, bytes);
}

export function rootShapeOf({ kernel }: Partition): RootShape {
  return { model: kernel.rootModel(), segments: kernel.rootSegments() };
}

export function rootTypeOf({ kernel }: Partition): RootType {
  return kernel.rootModel() === LINE ? "lr" : "plr";
}

/** The call and the root. How crowded its knots are is only known once it is fitted. */
export function rootNs(model: CostModel, partition: Partition, doublings: number): number {
  const { entries } = partition;
  const shape = rootShapeOf(partition);
  return model.cpuNs.call + model.rootNs(shape, entries) + model.knotsNs(shape, entries, doublings);
}

/** The search of the predicted block, which is one and the same cached one for children without their own. */
export function guessNs(model: CostModel, { kernel }: Partition, rootChild: number): number {
  if (kernel.positionKeys() > 0) return model.blockNs;
  if (!kernel.prefetchEnabled()) return 0;
  const searchNs = kernel.predictedBlocks(rootChild) > 0 ? model.blockNs : model.cpuNs.blockSearch;
  return model.cpuNs.predictBlock + searchNs;
}

/** A leaf and the search of the entries behind it. */
export function leafNs(
  model: CostModel,
  { kernel }: Partition,
  leaf: { type: LeafType; address: number; entries: number },
): number {
  if (leaf.type !== "externalLeaf") return model.cfLeafNs(leaf.entries);
  return model.externalLeafNs(leaf.entries, kernel.externalStrays(leaf.address));
}
