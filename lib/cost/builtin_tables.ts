import { COST_TABLE_VERSION, type CostTable } from "./table.ts";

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
    rootLevel: 9.79, // so that a root of one level costs the paper's 11.24 + 18.38
    predictBlock: 28.87,
    lr: 5.2,
    plr: 22.8,
    histogram: 14.1,
    binarySearch: 27.3,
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
    { bytes: 2 ** 16, ns: 4 },
    { bytes: 2 ** 19, ns: 5 },
    { bytes: 2 ** 21, ns: 18 },
    { bytes: 2 ** 22, ns: 32 },
    { bytes: 2 ** 23, ns: 130 },
    { bytes: 2 ** 25, ns: 165 },
    { bytes: 2 ** 27, ns: 230 },
    { bytes: 2 ** 29, ns: 330 },
  ],
  cpuNs: {
    call: 6,
    rootLr: 5,
    rootLevel: 7,
    predictBlock: 3,
    lr: 8,
    plr: 11,
    histogram: 11,
    binarySearch: 7,
    cfLeaf: 7,
    blockSearch: 9,
    externalLeaf: 9,
    externalStep: 6,
    moveEntry: 0.6,
  },
};
