// A key's path through the tree, in words.

import type { Explanation, Step } from "../../lib/tree/inspect/explain.ts";
import { counted, grouped, NODE_NAMES, nsText, printColumns } from "./format.ts";

const CHOICES = { root: "child", inner: "child", prefetch: "block", leaf: "block" };

function nameOf({ role, type }: Step): string {
  if (type === "block") return "predicted block";
  if (role === "leaf") return NODE_NAMES[type];
  return `${NODE_NAMES[type]} ${role === "root" ? role : "node"}`;
}

function choiceOf({ role, type, choice, choices }: Step): string {
  if (choices === 0) return "empty";
  const chosen = type === "externalLeaf" ? "key" : CHOICES[role];
  return `${chosen} ${grouped(choice + 1)} of ${grouped(choices)}`;
}

export function printPath({ steps, predictedNs, pages }: Explanation): void {
  printColumns([
    ...steps.map((step) => [nameOf(step), choiceOf(step), nsText(step.predictedNs)]),
    [
      "in all",
      pages === undefined ? "" : `${counted(pages, "page")} of the file`,
      nsText(predictedNs),
    ],
  ]);
}
