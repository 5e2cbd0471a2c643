// An index's statistics in words, for the terminal and the report alike.

import type { FileStats } from "../../lib/jobs/stats.ts";
import { NODE_TYPES } from "../../lib/tree/node_types.ts";
import { bytesText, counted, grouped, NODE_NAMES, nsText, percent, rounded } from "./format.ts";

export interface Breakdown {
  title: string;
  parts: { name: string; size: number; text: string }[];
}

function columnsText(stats: FileStats): string | false {
  const { columns, keyColumn, endColumn, valueColumn, groupColumns = [] } = stats;
  const roles = new Map([[valueColumn, " (value)"], [endColumn, " (end)"], [keyColumn, " (key)"]]);
  for (const column of groupColumns.toReversed()) roles.set(column, " (group)");
  if (columns) return columns.map((name, i) => name + (roles.get(i + 1) ?? "")).join(", ");
  const used = [...roles].filter(([column]) => column !== undefined).reverse();
  return used.length > 0 && `no header: ${used.map(([column, role]) => column + role).join(", ")}`;
}

function rangesText({ ranges }: FileStats): string | false {
  if (!ranges) return false;
  const pieces = `resolved into ${counted(ranges.pieces, "piece")}`;
  return `${grouped(ranges.overlapping)} overlapping, ${pieces}; ${
    bytesText(ranges.bytes)
  } as given`;
}

function describeUpdates(updates: FileStats["updates"]): string {
  const steps = ["rebalance", "expand", "split", "rebuild"] as const;
  return steps.map((step) => counted(updates[`${step}s`], step)).join(", ");
}

export function factsOf(stats: FileStats): [name: string, fact: string][] {
  const { root, entropyBits: bits, updates } = stats;
  const facts: [string, string | false][] = [
    [
      "entries",
      `${grouped(stats.entries)}, with ${
        counted(stats.distinctKeys, `distinct ${stats.keyType} key`)
      }`,
    ],
    ["columns", columnsText(stats)],
    [
      "stored columns",
      stats.storedColumns?.map((n) => stats.columns?.[n - 1] || n).join(", ") ?? false,
    ],
    ["groups", stats.groups !== undefined && grouped(stats.groups)],
    ["ranges", rangesText(stats)],
    ["prefixes", Boolean(stats.prefixes) && "each key covers all text that begins with it"],
    ["ends", Boolean(stats.endExclusive) && "a range stops just before its end"],
    ["size", `${bytesText(stats.bytes)}, ${stats.bytesPerEntry.toFixed(1)} bytes an entry`],
    ["external data", stats.externalBytes > 0 && bytesText(stats.externalBytes)],
    ["stored rows", stats.rowBytes > 0 && bytesText(stats.rowBytes)],
    ["lambda", `${rounded(stats.lambda)} ns per MiB (costs: ${stats.costs})`],
    ["shards", stats.shards !== undefined && grouped(stats.shards)],
    ["partitions", stats.partitions > (stats.shards ?? 1) && String(stats.partitions)],
    [
      "root",
      `${NODE_NAMES[root.type]}, ${counted(root.segments, "segment")}, ${
        counted(root.children, "child", "children")
      }`,
    ],
    ["depth", `${stats.averageDepth.toFixed(2)} on average, ${stats.maxDepth} at most`],
    ["fill", stats.externalBytes === 0 && percent(stats.fill)],
    [
      "prefetch",
      stats.externalBytes === 0 &&
      `${percent(stats.prefetchShare)} of keys have their block predicted`,
    ],
    [
      "entropy",
      `${bits.root.toFixed(2)} bits in the root, ${bits.inner.toFixed(2)} in inner nodes, ${
        bits.leaves.toFixed(2)
      } in leaves`,
    ],
    ["predicted time", `${nsText(stats.predictedLookupNs)} a lookup`],
    ["updates", Object.values(updates).some(Boolean) && describeUpdates(updates)],
  ];
  return facts.filter((fact): fact is [string, string] => fact[1] !== false);
}

export function breakdownsOf({ nodes, bytesBy, predictedNs }: FileStats): Breakdown[] {
  const breakdown = (
    title: string,
    show: (size: number) => string,
    sizes: Record<string, number>,
  ) => ({
    title,
    parts: Object.entries(sizes).map(([name, size]) => ({ name, size, text: show(size) })),
  });
  return [
    breakdown(
      "Nodes",
      grouped,
      Object.fromEntries(NODE_TYPES.map((type) => [NODE_NAMES[type], nodes[type]])),
    ),
    breakdown("Where the bytes go", bytesText, {
      root: bytesBy.root,
      "inner nodes": bytesBy.inner,
      leaves: bytesBy.leaves,
      entries: bytesBy.entries,
      "empty slots": bytesBy.gaps,
      "free space": bytesBy.free,
    }),
    breakdown("Where the predicted time goes", nsText, {
      "call and root": predictedNs.root,
      "inner nodes": predictedNs.inner,
      leaf: predictedNs.leaf,
      entries: predictedNs.data,
    }),
  ];
}
