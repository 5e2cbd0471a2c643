// Measures what some rows need on each dataset, and prints the times and then the rows.

import { type NumberArray, typeOfArray } from "../../../lib/keys/types.ts";
import type { Setting } from "../../common/setting.ts";
import { printTable, seconds, withSpread } from "../../common/tables.ts";
import { verdict } from "../../common/targets.ts";
import { contest, type Outcome } from "../../contest/contest.ts";
import type { Entrant } from "../../contest/entrant.ts";
import { loadDataset } from "../../workloads/datasets.ts";
import { MEASURES, type Trial, trialMaker } from "../../workloads/trials.ts";
import type { Figures, Need, Row } from "./rows.ts";
import { type Field, type Side, SIDES } from "./sides.ts";

interface Comparison {
  datasets: string[];
  rows: Row[];
  /** The Node program, if there is one. */
  node?: string;
}

/** One way of a side. */
interface Column {
  side: Side;
  heading: string;
  entrant: Entrant;
}

type Measured = Column & Outcome;

function meets(trial: Trial, { measure, access = "uniform" }: Need): boolean {
  return trial.measure === measure && trial.access === access;
}

function trialsFor(needs: Need[], keys: NumberArray, appends: boolean): Trial[] {
  const makeTrial = trialMaker(keys, appends);
  const trials: Trial[] = [];
  for (const need of MEASURES.flatMap((name) => needs.filter(({ measure }) => measure === name))) {
    if (trials.some((trial) => meets(trial, need))) continue;
    trials.push(makeTrial(need.measure!, need.access));
  }
  return trials;
}

/** Scans are checked against each other, so whoever takes part in one must make all their inserts. */
function trialsOfSide(needs: Need[], trials: Trial[]): Trial[] {
  const needed = trials.filter((trial) => needs.some((need) => meets(trial, need)));
  const scans = needed.some(({ phase }) => phase === "scans");
  return trials.filter((trial) => needed.includes(trial) || (scans && trial.phase === "scans"));
}

function columnsFor(needs: Need[], field: Field): Column[] {
  return (Object.keys(SIDES) as Side[]).flatMap((side) => {
    const own = needs.filter((need) => need.side === side);
    if (own.length === 0) return [];
    const trials = trialsOfSide(own, field.trials);
    const buildsUntimed = own.every(({ measure }) => measure !== undefined);
    const ways: Record<string, Entrant> = SIDES[side]({ ...field, trials });
    return Object.entries(ways).map(([heading, way]) => (
      { side, heading, entrant: { ...way, trials, buildsUntimed } }
    ));
  });
}

function printTimes(name: string, keys: NumberArray, trials: Trial[], columns: Measured[]): void {
  const title = `${name}: ${keys.length.toLocaleString("en")} ${typeOfArray(keys)} keys`;
  const rows = trials.map((trial) => [
    trial.access === "uniform" ? trial.measure : `${trial.measure}, Zipfian`,
    ...columns.map(({ ns }) => withSpread(ns.get(trial))),
  ]);
  const builds = columns.map(({ entrant, buildNs }) =>
    entrant.buildsUntimed ? "" : seconds(buildNs)
  );
  if (builds.some(Boolean)) rows.push(["build", ...builds]);
  printTable(title, ["ns", ...columns.map(({ heading }) => heading)], rows);
}

function figuresOf(trials: Trial[], columns: Measured[]): Figures {
  const waysOf = (wanted: Side) => columns.filter(({ side }) => side === wanted);
  return {
    ns(need) {
      const trial = trials.find((trial) => meets(trial, need));
      const { side, average = "median" } = need;
      const all = waysOf(side).map((way) => trial ? way.ns.get(trial)![average] : way.buildNs);
      return all.length > 0 ? Math.min(...all) : NaN;
    },
    stats: (side) => waysOf(side)[0].stats!,
  };
}

async function measureDataset(
  name: string,
  { rows, node }: Comparison,
  { count, costs }: Setting,
): Promise<Figures> {
  const keys = await loadDataset(name, count);
  const needs = rows.flatMap((row) => row.needs);
  const trials = trialsFor(needs, keys, name === "ycsb");
  const columns = columnsFor(needs, { keys, costs, node, trials });
  const outcomes = await contest(keys, trials, columns.map(({ entrant }) => entrant));
  const measured = columns.filter(({ entrant }) => outcomes.has(entrant))
    .map((column) => ({ ...column, ...outcomes.get(column.entrant)! }));
  printTimes(name, keys, trials, measured);
  return figuresOf(trials, measured);
}

function cellOf(row: Row, dataset: string, figures: Figures): string {
  const figure = row.figure(figures);
  if (Number.isNaN(figure)) return "";
  const target = row.targets[dataset];
  return target ? `${row.format(figure)} ${verdict(figure, target)}` : row.format(figure);
}

export async function comparePeers(comparison: Comparison, setting: Setting): Promise<void> {
  const { datasets, rows } = comparison;
  const table = rows.map(({ title }) => [title]);
  for (const name of datasets) {
    const figures = await measureDataset(name, comparison, setting);
    rows.forEach((row, i) => table[i].push(cellOf(row, name, figures)));
  }
  printTable(
    "How many times as fast carmi is, and its trees, with targets",
    ["", ...datasets],
    table,
  );
}
