// A page that holds all it needs, and may load nothing.

import { readFileSync } from "node:fs";
import { type Chart, drawCharts } from "./charts.ts";

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; max-width: 1180px; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.6em; overflow-wrap: anywhere } h2 { font-size: 1.05em; margin: 0 }
.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 460px), 1fr)); gap: 1.6em 2.5em; margin-top: 2em }
figure { margin: 0; min-width: 0 } figure p { color: #55606e; margin: .2em 0 .5em; font-size: .92em }
table { border-collapse: collapse } th, td { text-align: left; padding: .1em 1.5em .1em 0; overflow-wrap: anywhere }
th { color: #55606e; font-weight: 500; white-space: nowrap } pre { background: #f2f4f7; padding: .7em; white-space: pre-wrap }
.uplot { width: auto } .u-legend { font-size: 13px } .u-legend th, .u-legend td { padding: 2px 4px }`;

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The first cell of each row is its heading. */
export function tableHtml(rows: string[][]): string {
  const cell = (text: string, i: number) =>
    i === 0 ? `<th>${escapeHtml(text)}</th>` : `<td>${escapeHtml(text)}</td>`;
  return `<table>${rows.map((row) => `<tr>${row.map(cell).join("")}</tr>`).join("\n")}</table>`;
}

async function chartLibrary(): Promise<{ script: string; style: string }> {
  await import("npm:uplot@1.6.32"); // Deno fetches only the packages that are imported.
  const read = (file: string) =>
    readFileSync(new URL(file, import.meta.resolve("npm:uplot@1.6.32")), "utf8");
  // Its licence asks to go with every copy, and each page is one.
  const script = `/*\n${read("../LICENSE")}\n*/\n${read("uPlot.iife.min.js")}`;
  return { script, style: read("uPlot.min.css") };
}

export async function pageHtml(
  title: string,
  introductionHtml: string,
  charts: Chart[],
): Promise<string> {
  const { script, style } = await chartLibrary();
  const figures = charts.map(({ title, caption }) =>
    `<figure><h2>${escapeHtml(title)}</h2><p>${
      escapeHtml(caption)
    }</p><div class="chart"></div></figure>`
  );
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>${escapeHtml(title)}</title>
<style>${style}${STYLE}</style>
<h1>${escapeHtml(title)}</h1>
${introductionHtml}
<div class="charts">${figures.join("\n")}</div>
<script>${script}</script>
<script>(${drawCharts})(uPlot, ${
    JSON.stringify(charts).replaceAll("<", "\\u003c")
  }, document.querySelectorAll(".chart"));</script>
</html>
`;
}
