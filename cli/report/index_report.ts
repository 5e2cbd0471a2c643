import type { CostTable } from "../../lib/cost/table.ts";
import type { IndexFile } from "../../lib/file/index_file.ts";
import type { Store } from "../../lib/index/store/store.ts";
import { WideStore } from "../../lib/index/wide/wide_store.ts";
import { formatKey, type KeyStyle, styleOf } from "../../lib/input/spelling/spellings.ts";
import { statsOf } from "../../lib/jobs/stats.ts";
import type { Scalar } from "../../lib/keys/types.ts";
import { INNER_TYPES } from "../../lib/tree/node_types.ts";
import { type Breakdown, breakdownsOf, factsOf } from "../common/describe_stats.ts";
import { bytesText, NODE_NAMES } from "../common/format.ts";
import type { Chart } from "./charts.ts";
import { FILL_CLASSES, type KeyStretch, surveyKeySpace } from "./key_space.ts";
import { pageHtml, tableHtml } from "./page.ts";

const LONGEST_FACT = 1000;
const WIDE_NOTE =
  "<p>The first four charts show the tree itself. Its entries are numbers: made from a group and a key, or from the bounds of the buckets in which wide keys lie.</p>";
const SHARD_NOTE = "<p>The first four charts are of one shard, from the middle of the keys.</p>";
/** Ticks have three digits, which only tell keys apart that span this share of their size. */
const LEAST_SPAN = 0.2;

/** The keys themselves, or their distances from the first if they lie close together. */
function keyAxis(keys: Scalar[], style: KeyStyle): Pick<Chart, "x" | "xLabel" | "xNames"> {
  const xNames = keys.map((key) => formatKey(key, style));
  const x = keys.map(Number);
  const [low, high] = [x[0], x[x.length - 1]];
  const isNarrow = high - low < LEAST_SPAN * Math.max(-low, high);
  if (!isNarrow) return { x, xNames, xLabel: "key" };
  const distances = keys.map((key) => Number((key as bigint) - (keys[0] as bigint)));
  return { x: distances, xNames, xLabel: `key, as its distance from ${xNames[0]}` };
}

function alongKeys(style: KeyStyle, stretches: KeyStretch[]): Chart[] {
  const byRank = {
    xLabel: "% of entries, in key order",
    x: stretches.map(({ rank }) => 100 * rank),
  };
  const plotted = stretches.filter(({ firstKey }) => Math.abs(Number(firstKey)) < 1e300);
  return [{
    title: "The keys under the root model",
    caption: "Where the two lines part, the nodes below the root make up the difference.",
    ...keyAxis(plotted.map(({ firstKey }) => firstKey), style),
    yLabel: "% of entries below",
    series: [
      { label: "keys (CDF)", style: "line", values: plotted.map(({ rank }) => 100 * rank) },
      {
        label: "root model",
        style: "dashed",
        values: plotted.map(({ rootRank }) => 100 * rootRank),
      },
    ],
  }, {
    title: "Depth along the keys",
    caption: "Nodes from the root to the leaf, both counted.",
    ...byRank,
    yLabel: "depth",
    series: [
      {
        label: "average",
        style: "line",
        values: stretches.map(({ averageDepth }) => averageDepth),
      },
      { label: "greatest", style: "area", values: stretches.map(({ maxDepth }) => maxDepth) },
    ],
  }, {
    title: "Node types along the keys",
    caption: "The type of node that each entry's leaf hangs from.",
    ...byRank,
    yLabel: "% of entries",
    series: (["root", ...INNER_TYPES] as const).map((type) => ({
      label: type === "root" ? type : NODE_NAMES[type],
      style: "area",
      values: stretches.map(({ parents }) => 100 * parents[type]),
    })),
  }];
}

function barChart(
  title: string,
  caption: string,
  yLabel: string,
  bars: [name: string, size: number][],
): Chart {
  const series = [{ label: yLabel, style: "bars" as const, values: bars.map(([, size]) => size) }];
  return {
    title,
    caption,
    xLabel: "",
    yLabel,
    x: bars.map((_, i) => i),
    xNames: bars.map(([name]) => name),
    ticksAtNames: true,
    series,
  };
}

function breakdownChart({ title, parts }: Breakdown): Chart {
  const total = parts.reduce((sum, { size }) => sum + size, 0) || 1;
  const caption = parts.map(({ name, text }) => `${name}: ${text}`).join(", ");
  return barChart(title, caption, "%", parts.map(({ name, size }) => [name, 100 * size / total]));
}

function latencyChart({ latency, source }: CostTable): Chart {
  return {
    title: "The machine's latency",
    caption: `A dependent read, from the cost table that the index was built with (${source}).`,
    xLabel: "working set",
    yLabel: "ns",
    x: latency.map(({ bytes }) => Math.log2(bytes)),
    xNames: latency.map(({ bytes }) => bytesText(bytes)),
    ticksAtNames: true,
    series: [{ label: "latency", style: "line", values: latency.map(({ ns }) => ns) }],
  };
}

export function indexReport(name: string, file: IndexFile): Promise<string> {
  const { table, table: { stats: { shards = 1 } } } = file;
  const { store } = file.loadShard(shards >> 1);
  const tree = store instanceof WideStore ? store.directory.map : store as Store;
  const isWide = tree.keyType !== table.keyType;
  const { stretches, leavesByFill } = surveyKeySpace(tree);
  const facts = factsOf(statsOf(table)).map(([name, fact]) => [name, fact.slice(0, LONGEST_FACT)]);
  const fill = barChart(
    "Leaf fill",
    store.trees.recipe.external
      ? "External leaves have no slots of their own."
      : "Leaves, by the share of their slots that hold an entry.",
    "leaves",
    leavesByFill.map((count, i) => [`up to ${(i + 1) * 100 / FILL_CLASSES}%`, count]),
  );
  return pageHtml(
    name,
    tableHtml(facts) + (isWide ? WIDE_NOTE : "") + (shards > 1 ? SHARD_NOTE : ""),
    [
      ...alongKeys(isWide ? { type: tree.keyType, spelling: "number" } : styleOf(table), stretches),
      fill,
      ...breakdownsOf(table.stats).map(breakdownChart),
      latencyChart(table.recipe.costs),
    ],
  );
}
