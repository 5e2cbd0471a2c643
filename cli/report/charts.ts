// What a report's charts are, and the script that draws them in the browser with uPlot.

import type uPlot from "npm:uplot@1.6.32";

export interface Series {
  label: string;
  values: (number | null)[];
  style: "line" | "dashed" | "area" | "bars" | "mark";
}

export interface Chart {
  title: string;
  caption: string;
  xLabel: string;
  yLabel: string;
  /** Ascending. */
  x: number[];
  /** A name for each x. The axis then shows these instead of numbers. */
  xNames?: string[];
  /** Whether the names stand at the x values, or ticks fall where they will and take the nearest. */
  ticksAtNames?: boolean;
  series: Series[];
}

interface Element {
  clientWidth: number;
}

/** The page gets this function as source text, so it can use nothing else of this module. */
export function drawCharts(Plot: typeof uPlot, charts: Chart[], places: Element[]): void {
  const colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"];
  const short = (value: number | null) => {
    if (value === null) return "";
    return Math.abs(value) >= 1e6 ? value.toExponential(2) : String(Number(value.toPrecision(4)));
  };
  charts.forEach(({ x, xNames, ticksAtNames, xLabel, yLabel, series }, c) => {
    const size = () => ({ width: places[c].clientWidth, height: 250 });
    const hasBars = series[0].style === "bars";
    const nameMargin = hasBars ? 0.6 : 0.4;
    const margin = ticksAtNames ? nameMargin : 0;
    const nameOf = (value: number) =>
      xNames && ticksAtNames ? xNames[x.indexOf(value)] : short(value);
    const plot = new Plot(
      {
        ...size(),
        legend: { show: !hasBars },
        padding: [10, 30, 0, 0],
        scales: {
          x: {
            time: false,
            range: (_plot, low, high) =>
              low === high ? [low - 1, high + 1] : [low - margin, high + margin],
          },
          y: { range: (_plot, _low, high) => [0, high * 1.05 || 1] },
        },
        axes: [
          {
            label: xLabel || undefined,
            space: 90,
            splits: ticksAtNames
              ? () => x.filter((_, i) => i % Math.ceil(x.length / 10) === 0)
              : undefined,
            values: (_plot, ticks) =>
              ticks.map((tick) => hasBars ? nameOf(tick).replace(/ (?=\S+$)/, "\n") : nameOf(tick)),
          },
          { label: yLabel, size: 60, values: (_plot, ticks) => ticks.map(short) },
        ],
        series: [
          {
            label: xLabel,
            value: (_plot, value, _series, i) => i === null ? "" : xNames?.[i] ?? short(value),
          },
          ...series.map(({ label, style }, s): uPlot.Series => ({
            label,
            value: (_plot, value) => short(value),
            stroke: colours[s],
            width: style === "area" ? 1 : 2,
            dash: style === "dashed" ? [6, 4] : undefined,
            fill: style === "area" || style === "bars" ? `${colours[s]}66` : undefined,
            paths: style === "bars" ? Plot.paths.bars!({ size: [0.8] }) : undefined,
            points: style === "mark"
              ? { show: true, size: 16, width: 3, fill: "transparent" }
              : { show: style !== "bars" && x.length < 30 },
          })),
        ],
      },
      [x, ...series.map(({ values }) => values)],
      places[c] as never,
    );
    addEventListener("resize", () => plot.setSize(size()));
  });
}
