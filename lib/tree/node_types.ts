import * as at from "../kernel/layout.ts";

export type RootType = "lr" | "plr";
export type InnerType = "lr" | "plr" | "histogram" | "binarySearch";
export type LeafType = "cfLeaf" | "runLeaf" | "externalLeaf";
export type NodeType = InnerType | LeafType;

/** The kernel's name for each type of node. */
export const NODE_CODES: Record<NodeType, number> = {
  lr: at.LR,
  plr: at.PLR,
  histogram: at.HISTOGRAM,
  binarySearch: at.BINARY_SEARCH,
  cfLeaf: at.CF_LEAF,
  runLeaf: at.RUN_LEAF,
  externalLeaf: at.EXTERNAL_LEAF,
};

/** The most children that each type of inner node can have. */
export const MAX_CHILDREN: Record<InnerType, number> = {
  lr: at.MAX_INNER_CHILDREN,
  plr: at.MAX_INNER_CHILDREN,
  histogram: at.MAX_HISTOGRAM_CHILDREN,
  binarySearch: at.MAX_BINARY_SEARCH_CHILDREN,
};

export const ROOT_TYPES: RootType[] = ["lr", "plr"];
export const INNER_TYPES = Object.keys(MAX_CHILDREN) as InnerType[];
export const NODE_TYPES = Object.keys(NODE_CODES) as NodeType[];

const TYPE_BY_CODE = new Map(NODE_TYPES.map((type) => [NODE_CODES[type], type]));

export function nodeTypeOf(code: number): NodeType | undefined {
  return TYPE_BY_CODE.get(code);
}

export function isInnerType(type: NodeType): type is InnerType {
  return NODE_CODES[type] >= at.LR;
}
