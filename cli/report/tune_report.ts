import { escapeHtml, pageHtml, tableHtml } from "./page.ts";

export interface TunePoint {
  lambda: number;
  bytes: number;
  bytesPerEntry: number;
  predictedLookupNs: number;
  /** A dependent lookup, as is the prediction. */
  measuredLookupNs: number;
  spread: number;
  knee: boolean;
}

export function tuneReport(
  name: string,
  sweep: TunePoint[],
  table: string[][],
  command: string,
): Promise<string> {
  const points = [...sweep].sort((a, b) => a.bytes - b.bytes);
  return pageHtml(
    `Choosing λ for ${name}`,
    `${tableHtml(table)}<pre>${escapeHtml(command)}</pre>`,
    [{
      title: "Size against time",
      caption: "Each point is one build. Past the knee, more memory buys little time.",
      xLabel: "bytes an entry",
      yLabel: "ns a lookup",
      x: points.map(({ bytesPerEntry }) => bytesPerEntry),
      xNames: points.map(({ bytesPerEntry, lambda }) =>
        `${bytesPerEntry.toFixed(1)} (λ ${lambda})`
      ),
      series: [
        {
          label: "predicted",
          style: "dashed",
          values: points.map((point) => point.predictedLookupNs),
        },
        { label: "measured", style: "line", values: points.map((point) => point.measuredLookupNs) },
        {
          label: "knee",
          style: "mark",
          values: points.map((point) => point.knee ? point.predictedLookupNs : null),
        },
      ],
    }],
  );
}
