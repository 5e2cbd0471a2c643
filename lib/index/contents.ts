// What a CarmiMap holds. This file decides which form its entries have: plain arrays while they are
// few, and then a store, with boxes if the values are not numbers.

import type { Compound } from "../keys/compound.ts";
import { nanAt } from "../keys/sort.ts";
import { checkValues, type KeyType, type ValueType } from "../keys/types.ts";
import type { Recipe } from "../tree/settings.ts";
import { BoxedForm } from "./boxed/boxed_form.ts";
import { type AnyStoreOptions, buildStore } from "./build/build_store.ts";
import { CompoundForm } from "./compound_form.ts";
import { pinRows } from "./saved/row_keys.ts";
import { openSnapshot, type Snapshot } from "./saved/snapshot.ts";
import { SmallForm } from "./small/small_form.ts";
import type { Chunk, Form } from "./store/sorted.ts";
import { isMutable, type MutableStore } from "./store/store.ts";
import { PointTable } from "./table/point_table.ts";
import { type Provenance, StoredTable } from "./table/stored_table.ts";

export type MapTable = PointTable<MutableStore>;

/** Whether a map can take the table's store for its own. */
export function isMapTable(table: StoredTable): table is MapTable {
  return !table.covers && table.keyType === table.store.keyType && isMutable(table.store);
}

/** How a map is built, now or once it has grown. */
export interface Blueprint {
  keyType: KeyType;
  /** For compound keys. `keyType` is then that of their text. */
  compound?: Compound;
  valueType: ValueType;
  recipe: Recipe;
  /** The map has a tree from this many entries on. */
  treeEntries: number;
}

/** Without values, each is its key's position. */
export type Entries = Pick<Chunk<KeyType>, "keys"> & Partial<Chunk<KeyType, ValueType>>;

/** The options that serve one build. */
export type Passing = Pick<AnyStoreOptions, "maxBytes" | "onProgress" | "workload">;

/** With fewer full leaves, a tree would take longer to build than it saves in filling. */
const SMALL_LEAVES = 32;

export function defaultTreeEntries({ settings }: Recipe): number {
  return SMALL_LEAVES * settings.leafCapacity;
}

/** A store of wide keys counts its buckets when it is first asked, and no later call should wait for that. */
function readyForRanks(store: MutableStore): MutableStore {
  store.rank(store.traits.least);
  return store;
}

function treeForm({ keys, values }: Entries, blueprint: Blueprint, passing?: Passing): Form {
  const { keyType, recipe } = blueprint;
  const build = (values: AnyStoreOptions["values"]) =>
    readyForRanks(buildStore(keys, { ...passing, keyType, values }, recipe));
  return Array.isArray(values) ? new BoxedForm(keyType, values, build) : build(values);
}

/** A budget and a workload ask for a certain tree, however few the entries are. */
export function needsTree(entries: number, { treeEntries }: Blueprint, passing?: Passing): boolean {
  return entries >= treeEntries || (passing?.maxBytes ?? passing?.workload) !== undefined;
}

export function formOf(entries: Entries, blueprint: Blueprint, passing?: Passing): Form {
  const { keys, values } = entries;
  checkValues(keys.length, values);
  if (needsTree(keys.length, blueprint, passing)) return treeForm(entries, blueprint, passing);
  const form = new SmallForm(blueprint.keyType, blueprint.valueType);
  for (let i = 0; i < keys.length; i++) {
    if (Number.isNaN(keys[i])) throw nanAt(i);
    form.insert(keys[i], values ? values[i] : i);
  }
  passing?.onProgress?.(1);
  return form;
}

function storeOf(form: Form): MutableStore {
  return form instanceof BoxedForm ? form.store : form as MutableStore;
}

/** The last tree that was built to show a small map. Each map's own would be a memory for each. */
let shown: { stamp: symbol; version: number; table: MapTable } | undefined;

export class Contents {
  #small?: SmallForm;
  #table?: MapTable;
  #isShared = false;
  readonly #compound?: CompoundForm;
  /** Says which map a shown tree is of, without keeping that map alive. */
  #stamp?: symbol;

  constructor(
    public form: Form,
    readonly blueprint: Blueprint,
    readonly provenance: Provenance,
  ) {
    this.#small = form instanceof SmallForm ? form : undefined;
    this.#compound = blueprint.compound && new CompoundForm(blueprint.compound, this);
  }

  static of(table: MapTable): Contents {
    const { keyType, valueType, trees: { recipe } } = table.store;
    const treeEntries = defaultTreeEntries(recipe);
    const blueprint = { keyType, compound: table.compound, valueType, recipe, treeEntries };
    const { store, isShared } = table;
    const contents = new Contents(isShared ? store : readyForRanks(store), blueprint, table);
    contents.#table = table;
    contents.#isShared = isShared;
    return contents;
  }

  static ofSnapshot(snapshot: Snapshot): Contents {
    const table = openSnapshot(snapshot);
    if (table instanceof StoredTable && isMapTable(table)) return Contents.of(table);
    throw new TypeError("the snapshot is of an index file, and not of a map: give it to openIndex");
  }

  /** The form as a program sees it. */
  get front(): Form {
    return this.#compound ?? this.form;
  }

  /** That of the tree, where a budget has decided λ. */
  get recipe(): Recipe {
    return this.#small ? this.blueprint.recipe : storeOf(this.form).trees.recipe;
  }

  /** The entries behind a tree, for statistics, paths and files. A small map builds one to show. */
  get table(): MapTable {
    const { form, provenance } = this;
    if (!this.#small) return this.#table ??= new PointTable(storeOf(form), provenance);
    const stamp = this.#stamp ??= Symbol();
    if (shown?.stamp !== stamp || shown.version !== form.version) {
      const store = storeOf(treeForm(form.readAll(), this.blueprint));
      shown = { stamp, version: form.version, table: new PointTable(store, provenance) };
    }
    return shown.table;
  }

  /** The cells of a stored row. */
  row(number: number): string[] | undefined {
    const { rows } = this.provenance;
    // The entries of a snapshot stay as they are, so its rows can wait for their keys until now.
    if (this.#isShared && !rows?.pinned) pinRows(this.table);
    return rows?.get(number);
  }

  /** The front that is to change, and to take this many more entries. */
  formFor(more: number): Form {
    if (this.#isShared) {
      throw new TypeError(
        "a map from fromShared cannot change. new CarmiMap(map) makes a copy that can.",
      );
    }
    const small = this.#small;
    if (small && small.load + more >= this.blueprint.treeEntries) this.#grow(small);
    return this.front;
  }

  verify(): void {
    const { form, table } = this;
    if (form !== table.store) form.verify();
    table.verify();
  }

  #grow(small: SmallForm): void {
    this.form = small.successor = treeForm(small.readAll(), this.blueprint);
    this.#small = undefined;
    small.version++;
  }
}

/** The property under which a map keeps its contents. */
export const CONTENTS: unique symbol = Symbol("contents");
