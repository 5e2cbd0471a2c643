import type { Summary } from "../../profiler/samples.ts";

/** Prints a Markdown table. */
export function printTable(title: string, header: string[], rows: string[][]): void {
  const widths = header.map((_, i) =>
    Math.max(3, ...[header, ...rows].map((row) => row[i].length))
  );
  const line = (cells: string[]) =>
    `| ${
      cells.map((cell, i) => i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i])).join(
        " | ",
      )
    } |`;
  const rule = widths.map((width, i) => "-".repeat(width - 1) + (i === 0 ? "-" : ":"));
  console.log([`### ${title}`, "", line(header), line(rule), ...rows.map(line), ""].join("\n"));
}

export function withSpread(summary: Summary | undefined): string {
  return summary ? `${summary.median.toFixed(0)} ±${(summary.spread * 50).toFixed(0)}%` : "";
}

export function times(ratio: number): string {
  return Number.isFinite(ratio) ? `${ratio.toFixed(ratio < 10 ? 2 : 1)}×` : "";
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

export function seconds(ns: number): string {
  return `${(ns / 1e9).toFixed(2)} s`;
}

export function megabytes(bytes: number): string {
  return Number.isNaN(bytes) ? "" : `${(bytes / 1e6).toFixed(0)} MB`;
}
