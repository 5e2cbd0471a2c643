// Writes the kernel's single lookups once for each key type and kind of root, so that none has to
// test either. Each only composes the functions of lib/kernel/reads/lookup.ts and the root. A map's all
// take `isFloor`, needed or not, so that one relay serves them.

/** How each type of key arrives, becomes an ordinal, and is told from other numbers. */
const KEYS = {
  U32: { parameter: "f64", ordinal: "ordinalOfU32(key)", isKey: "f64(ordinal) == key" },
  U64: { parameter: "i64", ordinal: "ordinalOfU64(key)", isKey: "true" },
  I64: { parameter: "i64", ordinal: "key", isKey: "true" },
  F64: { parameter: "f64", ordinal: "ordinalOfF64(key)", isKey: "key == key" },
};
const MODELS = ["Line", "Widths", "Slopes", "Steps"];

const IMPORTS = `
import { F64, I64, U32, U64 } from "./layout";
import { ordinalOfF64, ordinalOfU32, ordinalOfU64 } from "./memory/keys";
import { findInAny, findStraight, guessPosition, nearestInAny, nearestStraight, refuseKey } from "./reads/lookup";
import { LINE, SLOPES, STEPS, WIDTHS } from "./root/models";
import { liftedValue } from "./root/root";
`;

function pathsFor(type: keyof typeof KEYS): string[] {
  const { parameter, ordinal, isKey } = KEYS[type];
  const path = (name: string, answer: string) =>
    `export function ${name}(key: ${parameter}, isFloor: i32): f64 {
      const ordinal = ${ordinal};
      return ${isKey} ? ${answer} : refuseKey();
    }`;
  const straight = (axis: string, point: string) =>
    MODELS.flatMap((model) => {
      const name = `${type}${axis}${model}`;
      const start = `${model.toUpperCase()}, ${point}, ordinal`;
      return [
        path(`find${name}`, `findStraight(${start})`),
        path(`nearest${name}`, `nearestStraight(${start}, isFloor, ${type})`),
      ];
    });
  return [
    ...straight("", "ordinal"),
    ...type === "F64" ? straight("Value", "liftedValue(key)") : [],
    path(`find${type}InAny`, "findInAny(ordinal)"),
    path(`nearest${type}InAny`, `nearestInAny(ordinal, isFloor, ${type})`),
    `export function guess${type}(key: ${parameter}): i32 { return guessPosition(${ordinal}); }`,
  ];
}

/** A file of AssemblyScript, to be compiled as if it lay in lib/kernel. */
export const PATHS_SOURCE: string = [
  IMPORTS,
  ...(Object.keys(KEYS) as (keyof typeof KEYS)[]).flatMap(pathsFor),
].join("\n");
