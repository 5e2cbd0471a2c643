// Gives a map of number keys lookups of its own, which go straight to its tree.
//
// V8 compiles a method for all that it has ever seen. Once a program has used maps of several kinds,
// the class's `get` is no longer inlined and boxes its answers, which doubles its time. These are
// written out for each kind of key, so that each sees only its own.

import { isBig, type Scalar } from "../keys/types.ts";
import type { Lookup } from "../tree/paths.ts";
import { MapStore } from "./map/map_store.ts";
import type { Form } from "./store/sorted.ts";

/** The part of a CarmiMap that its shortcuts read. They work on any map, as its methods do. */
export class WithShortcuts {
  #form!: Form;
  #find?: Lookup = undefined;
  #nearest?: Lookup = undefined;

  /** `usual` has the methods as the class defined them. One that a program has replaced stays. */
  static follow(map: WithShortcuts, form: Form, usual: PropertyDescriptorMap): void {
    map.#form = form;
    if (!(form instanceof MapStore)) return;
    form.watchSole((sole) => {
      map.#find = sole?.find;
      map.#nearest = sole?.nearest;
    });
    const shortcuts = isBig(form.keyType) ? this.#AMONG_BIGINTS : this.#AMONG_NUMBERS;
    for (const [name, value] of Object.entries(shortcuts)) {
      if (Reflect.get(map, name) !== usual[name].value) continue;
      Reflect.defineProperty(map, name, { ...usual[name], value });
    }
  }

  static readonly #AMONG_NUMBERS = {
    get(this: WithShortcuts, key: Scalar) {
      const find = this.#find;
      return find !== undefined ? find.valueAmongNumbers(key) : this.#form.get(key);
    },
    has(this: WithShortcuts, key: Scalar) {
      const find = this.#find;
      return find !== undefined ? find.valueAmongNumbers(key) !== undefined : this.#form.has(key);
    },
    floor(this: WithShortcuts, key: Scalar) {
      const nearest = this.#nearest;
      return nearest !== undefined ? nearest.entryAmongNumbers(key, 1) : this.#form.floor(key);
    },
    ceiling(this: WithShortcuts, key: Scalar) {
      const nearest = this.#nearest;
      return nearest !== undefined ? nearest.entryAmongNumbers(key, 0) : this.#form.ceiling(key);
    },
  };

  static readonly #AMONG_BIGINTS = {
    get(this: WithShortcuts, key: Scalar) {
      const find = this.#find;
      return find !== undefined ? find.valueAmongBigints(key) : this.#form.get(key);
    },
    has(this: WithShortcuts, key: Scalar) {
      const find = this.#find;
      return find !== undefined ? find.valueAmongBigints(key) !== undefined : this.#form.has(key);
    },
    floor(this: WithShortcuts, key: Scalar) {
      const nearest = this.#nearest;
      return nearest !== undefined ? nearest.entryAmongBigints(key, 1) : this.#form.floor(key);
    },
    ceiling(this: WithShortcuts, key: Scalar) {
      const nearest = this.#nearest;
      return nearest !== undefined ? nearest.entryAmongBigints(key, 0) : this.#form.ceiling(key);
    },
  };
}
