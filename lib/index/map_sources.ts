// What a program may make a map of: arrays, pairs, another map, or nothing.

import { describe } from "../errors.ts";
import { filtered } from "../keys/arrays.ts";
import { Compound } from "../keys/compound.ts";
import { checkOptions, isOptions } from "../keys/options.ts";
import { areEqual, keyTypeFor, TRAITS } from "../keys/traits.ts";
import type {
  ArrayOf,
  CompoundType,
  Key,
  KeyArray,
  KeyType,
  NumberArray,
  Scalar,
  TypeOf,
  ValueType,
} from "../keys/types.ts";
import { valuesAs, valueTypeFor } from "../keys/values.ts";
import { type BuildOptions, checkWhole, resolveRecipe } from "../tree/settings.ts";
import { type GivenOptions, passingOptions, type WorkloadOf } from "./build/build_options.ts";
import { textsOf } from "./compound_form.ts";
import {
  type Blueprint,
  CONTENTS,
  Contents,
  defaultTreeEntries,
  type Entries,
  formOf,
  needsTree,
  type Passing,
} from "./contents.ts";
import { SmallForm } from "./small/small_form.ts";
import type { Form } from "./store/sorted.ts";
import type { Origin } from "./table/origin.ts";
import { plainProvenance } from "./table/point_table.ts";

export type Values = NumberArray | readonly Scalar[];
export type Keys = Values | readonly string[];

interface MapOptions extends BuildOptions {
  /** The map has a tree from this many entries on, and until then plain arrays. 0 to 65,536. */
  treeEntries?: number;
}

/** The options of `CarmiMap.from`. */
export interface FromOptions<
  K extends Keys,
  V extends Values | readonly unknown[],
  S = ArrayOf<TypeOf<K>>,
> extends MapOptions {
  /** One for each key. By default a value is its key's position in the input. */
  values?: V;
  /** Past reads and expected inserts, in arrays of the keys' kind or plain ones. */
  workload?: WorkloadOf<S>;
}

/** The options of the constructor. The types are those of the entries, or "f64" if there are none. */
export interface EmptyOptions<K extends KeyType, V extends ValueType>
  extends Omit<MapOptions, "maxBytes"> {
  keyType?: K;
  valueType?: V;
}

/** The same for compound keys. */
export interface CompoundOptions<P extends CompoundType, V extends ValueType>
  extends Omit<MapOptions, "maxBytes"> {
  keyType: P;
  valueType?: V;
}

type AnyOptions = GivenOptions & MapOptions & {
  keyType?: KeyType | CompoundType;
  valueType?: ValueType;
  values?: unknown;
};

/** What a map is built from. A type that is not given follows from its array. */
interface Arrays {
  keys: unknown;
  values: unknown;
  keyType?: KeyType | CompoundType;
  valueType?: ValueType;
}

const MOST_SMALL_ENTRIES = 2 ** 16;
const NO_ENTRIES: Arrays = { keys: [], values: [] };

function compoundFor(keys: unknown, keyType: unknown): Compound | undefined {
  if (Array.isArray(keyType)) return new Compound(keyType);
  const areArrays = keyType === undefined && Array.isArray(keys) && Array.isArray(keys[0]);
  return areArrays ? Compound.ofKeys(keys) : undefined;
}

/** Keys to store, as the map's form holds them. */
function keysFor(keys: unknown, name: string, { keyType, compound }: Blueprint): KeyArray {
  return compound ? textsOf(compound, keys, name) : TRAITS[keyType].arrayOf(keys, name);
}

function passingFor(options: AnyOptions, blueprint: Blueprint): Passing {
  return passingOptions(options, (keys, name) => keysFor(keys, name, blueprint));
}

/** Options are read one by one and never spread, since they may be inherited. */
function blueprintFor(arrays: Arrays, options: AnyOptions): Blueprint {
  const given = options.keyType ?? arrays.keyType;
  const compound = compoundFor(arrays.keys, given);
  const keyType = compound ? "text" : keyTypeFor(arrays.keys, given, "keys");
  const values = arrays.values === undefined ? [] : arrays.values;
  const valueType = valueTypeFor(values, options.valueType ?? arrays.valueType);
  const recipe = resolveRecipe(options, false);
  const asked = options.treeEntries ?? defaultTreeEntries(recipe);
  const treeEntries = checkWhole("treeEntries", asked, 0, MOST_SMALL_ENTRIES);
  return { keyType, compound, valueType, recipe, treeEntries };
}

function entriesFor(arrays: Arrays, blueprint: Blueprint): Entries {
  const { valueType } = blueprint;
  const keys = keysFor(arrays.keys, "keys", blueprint);
  if (arrays.values !== undefined) return { keys, values: valuesAs(arrays.values, valueType) };
  if (valueType === "f64") return { keys };
  return { keys, values: valuesAs(new Float64Array(keys.length).map((_, i) => i), valueType) };
}

function build(arrays: Arrays, blueprint: Blueprint, options: AnyOptions): Form {
  return formOf(entriesFor(arrays, blueprint), blueprint, passingFor(options, blueprint));
}

function contentsOf(form: Form, blueprint: Blueprint, valueKind: Origin["valueKind"]): Contents {
  return new Contents(
    form,
    blueprint,
    plainProvenance(form, valueKind, form.size, blueprint.compound),
  );
}

export function contentsFromArrays(keys: unknown, options: AnyOptions): Contents {
  checkOptions(options, "options", "{ values }");
  const { values, valueType } = options;
  const hasValues = values !== undefined || (valueType ?? undefined) !== undefined;
  const blueprint = blueprintFor({ keys, values }, options);
  const form = build({ keys, values }, blueprint, options);
  return contentsOf(form, blueprint, hasValues ? "number" : "position");
}

function copyOf(original: Contents, options: AnyOptions | undefined): Contents {
  const { front: form, front: { valueType }, provenance: { origin, rows } } = original;
  const keyType = original.blueprint.compound?.types ?? form.keyType;
  const isAtOnce = original.form.canReadAll();
  const arrays = { ...isAtOnce ? form.readAll() : form.newChunk(0), keyType, valueType };
  const blueprint = options
    ? blueprintFor(arrays, options)
    : { ...original.blueprint, recipe: original.recipe };
  // Keys that are too long to be read at once are too long for plain arrays.
  const copy = build(
    arrays,
    isAtOnce ? blueprint : { ...blueprint, treeEntries: 0 },
    options ?? {},
  );
  const isAlike = String(blueprint.compound?.types ?? copy.keyType) === String(keyType) &&
    copy.valueType === valueType;
  const contents = isAlike
    ? new Contents(copy, blueprint, { origin: { ...origin }, rows })
    : contentsOf(copy, blueprint, "number");
  if (!isAtOnce) form.forEach((value, key) => contents.front.insert(key, value), undefined);
  if (!isAtOnce && !isAlike) contents.provenance.origin.nextPosition = copy.size;
  return contents;
}

function arraysOfPairs(pairs: Iterable<unknown>): { keys: Key[]; values: unknown[] } {
  const keys: Key[] = [];
  const values: unknown[] = [];
  for (const pair of pairs) {
    if (typeof pair !== "object" || pair === null) {
      throw new TypeError(
        `an entry must be a [key, value] pair, not ${describe(pair)}: for keys, use CarmiMap.from`,
      );
    }
    keys.push((pair as [Key, unknown])[0]);
    values.push((pair as [Key, unknown])[1]);
  }
  return { keys, values };
}

function fromPairs(pairs: Iterable<unknown>, options: AnyOptions): Contents {
  const { keys, values } = arraysOfPairs(pairs);
  const blueprint = blueprintFor({ keys, values }, options);
  const all = contentsOf(build({ keys, values }, blueprint, options), blueprint, "number");
  const { form, form: { size, traits }, recipe } = all;
  if (!form.canReadAll()) {
    keys.forEach((key, i) => all.front.set(key, values[i]));
    return contentsOf(form, blueprint, "number");
  }
  const sorted = form.readAll();
  const isLast = (i: number) =>
    i + 1 === size || !areEqual(traits, sorted.keys[i], sorted.keys[i + 1]);
  const lasts = filtered(sorted.keys, isLast);
  if (lasts.length === size) return all;
  const { workload } = passingFor(options, blueprint);
  const entries = { keys: lasts, values: filtered(sorted.values, isLast) };
  return contentsOf(formOf(entries, { ...blueprint, recipe }, { workload }), blueprint, "number");
}

function emptyContents(options: AnyOptions): Contents {
  const blueprint = blueprintFor(NO_ENTRIES, options);
  const passing = passingFor(options, blueprint);
  // Even an empty typed array takes longer to make than the rest of a small map.
  const form = needsTree(0, blueprint, passing) || passing.onProgress
    ? formOf(entriesFor(NO_ENTRIES, blueprint), blueprint, passing)
    : new SmallForm(blueprint.keyType, blueprint.valueType);
  return contentsOf(form, blueprint, "number");
}

/** For the constructor's arguments. */
export function contentsFromSource(source: unknown, options: AnyOptions | undefined): Contents {
  if (source instanceof Contents) return source;
  if (options !== undefined) checkOptions(options, "options", "{ keyType }");
  if (source === undefined || source === null) return emptyContents(options ?? {});
  if (isOptions(source) && options === undefined) return contentsFromSource(undefined, source);
  if (typeof source === "object" && Symbol.iterator in source) {
    if (CONTENTS in source) return copyOf(source[CONTENTS] as Contents, options);
    return fromPairs(source as Iterable<unknown>, options ?? {});
  }
  throw new TypeError(
    `a map is made of pairs, another map or options alone, not of ${describe(source)}`,
  );
}
