// Figures and tables as text.

import type { NodeType } from "../../lib/tree/node_types.ts";
import { isTerminal, print } from "./terminal.ts";

const BAR_CELLS = 24;
const EIGHTHS = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

export const NODE_NAMES: Record<NodeType, string> = {
  lr: "LR",
  plr: "P.LR",
  histogram: "histogram",
  binarySearch: "binary search",
  cfLeaf: "CF leaf",
  runLeaf: "run leaf",
  externalLeaf: "external leaf",
};

/** By hand, since the first use of `Intl` takes longer than a whole lookup. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${grouped(count)} ${count === 1 ? one : many}`;
}

export function entriesText(count: number): string {
  return counted(count, "entry", "entries");
}

export function rounded(value: number): string {
  return String(Number(value.toPrecision(3)));
}

export function bytesText(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), 4);
  return `${rounded(bytes / 1024 ** power)} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

export function nsText(ns: number): string {
  return `${ns.toFixed(ns < 100 ? 1 : 0)} ns`;
}

/** Half the interquartile range, to either side. */
export function spreadText(spread: number): string {
  return `±${(50 * spread).toFixed(0)}%`;
}

function bar(share: number): string {
  const eighths = Math.round(share * BAR_CELLS * 8);
  return "█".repeat(eighths >> 3) + EIGHTHS[eighths % 8];
}

/** Aligns the first column left and the others right. A terminal also gets a bar for each size. */
export function printColumns(rows: string[][], sizes?: number[]): void {
  const widthOf = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const largest = sizes && isTerminal() ? Math.max(...sizes) : 0;
  rows.forEach((row, r) => {
    const cells = row.map((cell, c) =>
      c === 0 ? cell.padEnd(widthOf(c)) : cell.padStart(widthOf(c))
    );
    print(["", ...cells, largest > 0 ? bar(sizes![r] / largest) : ""].join("  ").trimEnd());
  });
}
