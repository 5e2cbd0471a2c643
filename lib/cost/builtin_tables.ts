import { COST_TABLE_VERSION, type CostTable, type WideStep } from "./table.ts";

/**
 * The table of "CARMI: A Cache-Aware Learned Index with a Cost-based Construction Algorithm", from
 * an AMD Ryzen 3700X. It has one price for the cached root and one for every other access.
 */
export const PAPER_COSTS: CostTable = {
  version: COST_TABLE_VERSION,
  source: "paper",
  latency: [{ bytes: 1024, ns: 8.29 }, { bytes: 2048, ns: 80.09 }],
  cpuNs: {
    call: 0,
    rootLr: 3.25,
    rootEven: 21.33,
    rootPlr: 21.33,
    predictBlock: 28.87,
    lr: 5.2,
    plr: 22.8,
    histogram: 14.1,
    binarySearch: 27.3,
    branch: 0, // in the figures above
    cfLeaf: 25.4,
    blockSearch: 63.8, // 53.8, and the 10 that a block's access costs over a node's
    // The paper gives only a range for external leaves, and nothing for a move. These are ours.
    externalLeaf: 5.2,
    externalStep: 10.6,
    moveEntry: 1,
  },
};

/** A rounded profile of a current x86 server: the library's choice when it is given no table. */
export const TYPICAL_COSTS: CostTable = {
  version: COST_TABLE_VERSION,
  source: "typical",
  latency: [
    { bytes: 2 ** 15, ns: 1.5 },
    { bytes: 2 ** 16, ns: 4.5 },
    { bytes: 2 ** 18, ns: 6 },
    { bytes: 2 ** 20, ns: 17 },
    { bytes: 2 ** 22, ns: 25 },
    { bytes: 2 ** 23, ns: 80 },
    { bytes: 2 ** 24, ns: 130 },
    { bytes: 2 ** 27, ns: 170 },
    { bytes: 2 ** 29, ns: 230 },
  ],
  cpuNs: {
    call: 6,
    rootLr: 11,
    rootEven: 15,
    rootPlr: 24,
    predictBlock: 4,
    lr: 12,
    plr: 16,
    histogram: 15,
    binarySearch: 6,
    branch: 4,
    cfLeaf: 4.5,
    blockSearch: 9.5,
    externalLeaf: 12,
    externalStep: 10,
    moveEntry: 1.2,
  },
};

/** For tables that have none of their own. */
export const TYPICAL_WIDE_NS: Record<WideStep, number> = {
  bucket: 120,
  keyByte: 2.5,
  comparison: 27,
};
