// Writes the kernel's single lookups once for each key type and kind of root, so that none has to
// test either. Each only composes the functions of lib/kernel/reads/lookup.ts and the root.

/** How each type of key arrives, and becomes an ordinal. */
const KEYS = {
  U32: { parameter: "u32", ordinal: "i64(key)" },
  U64: { parameter: "i64", ordinal: "ordinalOfU64(key)" },
  I64: { parameter: "i64", ordinal: "key" },
  F64: { parameter: "f64", ordinal: "ordinalOfF64(key)" },
};
const MODELS = ["Line", "Widths", "Slopes", "Steps"];

const IMPORTS = `
import { F64, I64, U32, U64 } from "./layout";
import { ordinalOfF64, ordinalOfU64 } from "./memory/keys";
import { findByDescent, findStraight, guessPosition, nearestByDescent, nearestStraight } from "./reads/lookup";
import { LINE, SLOPES, STEPS, WIDTHS } from "./root/models";
import { liftedValue } from "./root/root";
`;

function pathsFor(type: keyof typeof KEYS): string[] {
  const { parameter, ordinal } = KEYS[type];
  const path = (name: string, moreParameters: string, answer: string) =>
    `export function ${name}(key: ${parameter}${moreParameters}): i32 {
      const ordinal = ${ordinal};
      return ${answer};
    }`;
  const straight = (axis: string, point: string) =>
    MODELS.flatMap((model) => {
      const name = `${type}${axis}${model}`;
      const start = `${model.toUpperCase()}, ${point}, ordinal`;
      return [
        path(`find${name}`, "", `findStraight(${start})`),
        path(`nearest${name}`, ", isFloor: i32", `nearestStraight(${start}, isFloor, ${type})`),
      ];
    });
  return [
    ...straight("", "ordinal"),
    ...type === "F64" ? straight("Value", "liftedValue(key)") : [],
    path(`find${type}Descent`, "", "findByDescent(ordinal)"),
    path(`nearest${type}Descent`, ", isFloor: i32", `nearestByDescent(ordinal, isFloor, ${type})`),
    path(`guess${type}`, "", "guessPosition(ordinal)"),
  ];
}

/** A file of AssemblyScript, to be compiled as if it lay in lib/kernel. */
export const PATHS_SOURCE: string = [
  IMPORTS,
  ...(Object.keys(KEYS) as (keyof typeof KEYS)[]).flatMap(pathsFor),
].join("\n");
