// The rows of the comparison with peers: what each one needs measured, its figure and its target.

import type { IndexStats } from "../../../mod.ts";
import { percent, times } from "../../common/tables.ts";
import { atLeast, atMost, type Target, within } from "../../common/targets.ts";
import { DATASETS } from "../../workloads/datasets.ts";
import type { Access } from "../../workloads/draws.ts";
import type { Measure } from "../../workloads/trials.ts";
import type { Side } from "./sides.ts";

/** A side's time in one trial, or with no measure its build. */
export interface Need {
  side: Side;
  measure?: Measure;
  access?: Access;
  /** Over the rounds. By default the median. */
  average?: "median" | "mean";
}

/** What was measured on one dataset. A side that could not run has NaN. */
export interface Figures {
  /** That of the side's fastest way. */
  ns(need: Need): number;
  stats(side: Side): IndexStats;
}

export interface Row {
  /** For `--only`. */
  name: string;
  title: string;
  needs: Need[];
  figure(figures: Figures): number;
  format(figure: number): string;
  /** By dataset. */
  targets: Record<string, Target>;
}

function byShape(smooth: number, clustered: number, ipv4?: number): Record<string, Target> {
  return {
    uniform: atLeast(smooth),
    lognormal: atLeast(smooth),
    "osm-cells": atLeast(clustered),
    bursts: atLeast(clustered),
    ...ipv4 === undefined ? {} : { ipv4: atLeast(ipv4) },
  };
}

function everywhere(target: Target): Record<string, Target> {
  return Object.fromEntries(DATASETS.map((name) => [name, target]));
}

/** How many times as fast the first is as the second. */
function speedUp(name: string, title: string, needs: [Need, Need], targets = {}): Row {
  const figure = ({ ns }: Figures) => ns(needs[1]) / ns(needs[0]);
  return { name, title, needs, figure, format: times, targets };
}

/** How many times as long the first takes as the second. */
function timeRatio(name: string, title: string, [first, second]: [Need, Need], most: number): Row {
  return speedUp(name, title, [second, first], everywhere(atMost(most)));
}

/** carmi and another side at the same work. */
function against(side: Side, measure?: Measure, access?: Access): [Need, Need] {
  return [{ side: "carmi", measure, access }, { side, measure, access }];
}

/** A loop of binary searches has no batched form. */
function againstSearch(measure: Measure, side: Side = "carmi"): [Need, Need] {
  return [{ side, measure }, {
    side: "search",
    measure: measure === "floorMany" ? "floor" : "get",
  }];
}

function statistic(
  name: string,
  title: string,
  field: keyof IndexStats,
  side: Side = "carmi",
): Row {
  const figure = ({ stats }: Figures) => stats(side)[field] as number;
  const format = (figure: number) => figure.toFixed(2);
  return { name, title, needs: [{ side }], figure, format, targets: {} };
}

/** A build should be no slower than that of version 0.1.0, which had these ratios. */
const BUILD_TARGETS = {
  uniform: atLeast(1.4),
  lognormal: atLeast(1.4),
  "osm-cells": atLeast(2.3),
  ipv4: atLeast(0.8),
};

const GET: Need = { side: "carmi", measure: "get" };
const DEPENDENT: Need = { side: "carmi", measure: "dependent" };
const INSERTS: [Need, Need] = [
  { side: "carmi", measure: "insertMany" },
  { side: "carmi", measure: "insert" },
];
const MEAN_WRITES: [Need, Need] = [
  { side: "carmi", measure: "write-heavy", average: "mean" },
  { side: "sorted-btree", measure: "write-heavy", average: "mean" },
];
const ON_NODE: [Need, Need] = [
  { side: "carmi on Node", measure: "get" },
  { side: "search on Node", measure: "get" },
];
const LOWER_BOUND = againstSearch("get", "external");

// deno-fmt-ignore
export const DEFAULT_ROWS: Row[] = [
  speedUp("get", "get : binary search", againstSearch("get"), { ...byShape(4, 2, 1.3), timestamps: atLeast(2.5) }),
  speedUp("node", "get : binary search, on Node", ON_NODE),
  speedUp("floor", "floor : binary search", against("search", "floor"), { ...byShape(3.2, 1.6, 1.1), timestamps: atLeast(1.5) }),
  timeRatio("get-kernel", "time of get : the kernel's own call", [GET, { ...GET, side: "kernel" }], 1.1),
  timeRatio("get-beside", "time of get beside other maps : alone", [{ ...GET, side: "beside others" }, GET], 1.1),
  timeRatio("floor-get", "time of floor : get", [{ ...GET, measure: "floor" }, GET], 1.2),
  speedUp("getMany", "getMany : binary search", againstSearch("getMany"), byShape(13, 8, 3)),
  speedUp("floorMany", "floorMany : binary search", againstSearch("floorMany"), byShape(13, 8, 3)),
  speedUp("lowerBound", "ExternalIndex.lowerBound : binary search", LOWER_BOUND, byShape(1.7, 1.2)),
  speedUp("range10", "for…of over 10 : sorted-btree", against("sorted-btree", "range10"), byShape(2, 2, 1)),
  speedUp("range100", "for…of over 100 : sorted-btree", against("sorted-btree", "range100"), byShape(2, 2, 1)),
  speedUp("iterate", "for…of over all : sorted-btree", against("sorted-btree", "iterate"), everywhere(atLeast(1))),
  speedUp("forEach", "forEach : sorted-btree", against("sorted-btree", "forEach"), everywhere(atLeast(1))),
  speedUp("rangeInto", "rangeInto : sorted-btree", against("sorted-btree", "rangeInto")),
  speedUp("write-heavy", "write-heavy : sorted-btree", against("sorted-btree", "write-heavy"), byShape(6, 6, 3)),
  speedUp("write-heavy-mean", "write-heavy, mean of all rounds : sorted-btree", MEAN_WRITES),
  speedUp("insertMany", "insertMany : a loop of insert", INSERTS, byShape(3, 3)),
  speedUp("get-btree", "get : sorted-btree", against("sorted-btree", "get")),
  speedUp("get-map", "get : Map", against("Map", "get")),
  speedUp("get-absl", "get : absl btree", against("absl btree", "get")),
  speedUp("rangeInto-absl", "rangeInto : absl btree", against("absl btree", "rangeInto")),
  speedUp("write-heavy-absl", "write-heavy : absl btree", against("absl btree", "write-heavy")),
  speedUp("build", "build : sorted-btree", against("sorted-btree"), BUILD_TARGETS),
  { ...statistic("bytes", "bytes an entry", "bytesPerEntry"), targets: everywhere(atMost(24)) },
  {
    name: "predicted",
    title: "predicted : measured, dependent",
    needs: [DEPENDENT],
    figure: ({ ns, stats }) => stats("carmi").predictedLookupNs / ns(DEPENDENT),
    format: times,
    targets: everywhere(within(0.85, 1.15)),
  },
  statistic("depth", "average depth", "averageDepth"),
  { ...statistic("prefetch", "blocks predicted", "prefetchShare"), format: percent },
];

const PAPER_WORKLOADS: Measure[] = [
  "get",
  "rangeInto",
  "read-heavy",
  "write-heavy",
  "write-partial",
];

/** The paper's workloads beside a B-tree, as far as the default rows leave them out. */
function paperRows(access: Access): Row[] {
  return PAPER_WORKLOADS.map((measure) => {
    const needs = against("absl btree", measure, access);
    if (access === "uniform") return speedUp(`${measure}-absl`, `${measure} : absl btree`, needs);
    return speedUp(`${measure}-zipfian`, `${measure}, Zipfian : absl btree`, needs);
  }).filter((row) => !DEFAULT_ROWS.some(({ name }) => name === row.name));
}

// deno-fmt-ignore
export const ALL_ROWS: Row[] = [
  ...DEFAULT_ROWS,
  speedUp("dependent", "dependent get : binary search", against("search", "dependent")),
  speedUp("getMany-new", "getMany, new arrays : binary search", againstSearch("getMany-new")),
  speedUp("lowerBoundMany", "lowerBoundMany : binary search", againstSearch("getMany-new", "external")),
  speedUp("write-heavy-map", "write-heavy : Map", against("Map", "write-heavy")),
  ...paperRows("uniform"),
  ...paperRows("zipfian"),
  statistic("compact", "bytes an entry, 1000 × λ", "bytesPerEntry", "large λ"),
];
