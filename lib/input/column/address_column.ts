import { describe } from "../../errors.ts";
import type { Spelling } from "../../index/table/origin.ts";
import type { KeySlots } from "../../keys/arrays.ts";
import { grown, type KeyArray, type NumberType, type Scalar } from "../../keys/types.ts";
import type { Fault } from "../source/options.ts";
import { parseAddress, parseEndpoint, parseNetwork, wideAddress } from "../spelling/addresses.ts";
import { whyNot } from "../spelling/spellings.ts";
import {
  adviceFor,
  type Cells,
  type Column,
  type ColumnRules,
  type Finished,
  WIDE_KEY_BYTES,
} from "./column.ts";
import { toType } from "./doubles.ts";

export interface AddressRules extends ColumnRules {
  /** Why a cell cannot be a network, as a clause. Absent if it can. */
  whyNoNetworks?: string;
}

/** IPv4 addresses in 32 bits each, until the first IPv6 address makes them all wide. */
class Addresses {
  count = 0;
  #narrow: Uint32Array = new Uint32Array(1024);
  #wide?: Scalar[];

  get isWide(): boolean {
    return this.#wide !== undefined;
  }

  get all(): Uint32Array | Scalar[] {
    return this.#wide ?? this.#narrow.subarray(0, this.count);
  }

  set all(addresses: Uint32Array | Scalar[]) {
    this.count = addresses.length;
    if (Array.isArray(addresses)) this.#wide = addresses;
    else [this.#narrow, this.#wide] = [addresses, undefined];
  }

  get hasIpv6(): boolean {
    return this.#wide?.some((address) => typeof address === "bigint") ?? false;
  }

  at(cell: number): Scalar {
    return (this.#wide ?? this.#narrow)[cell];
  }

  push(address: Scalar): void {
    if (typeof address === "bigint") {
      this.#wide ??= Array.from(this.#narrow.subarray(0, this.count));
    }
    if (!this.#wide && this.count === this.#narrow.length) {
      this.#narrow = grown(this.#narrow, this.count + 1);
    }
    const slots: KeySlots = this.#wide ?? this.#narrow;
    slots[this.count++] = address;
  }

  truncate(count: number): void {
    this.count = count;
    if (this.#wide) this.#wide.length = count;
  }

  toKeys(type: NumberType | "u128"): KeyArray {
    const { all } = this;
    if (type === "u128") return Array.from(all as ArrayLike<Scalar>, wideAddress);
    if (type === "u32" && all instanceof Uint32Array) return all;
    return toType(new Float64Array(all as ArrayLike<number>), type);
  }
}

function whyNoAddress(text: string): string {
  if (parseEndpoint(text) !== undefined) {
    return `${describe(text)} is not an IP address alone: an index cannot keep its port or zone`;
  }
  if (!/^[\da-f]*[.:].*[/-]/i.test(text)) return whyNot("address", text);
  return `${describe(text)} is not a network such as 192.0.2.0/24 or 192.0.2.0-192.0.2.99`;
}

/** Addresses of either family, and networks. */
export class AddressColumn implements Column {
  first = 0;
  readonly #firsts = new Addresses();
  /** From the first network on. A bare address is its own last. */
  #lasts?: Addresses;
  #hasDotted = false;
  #hasIpv6 = false;

  constructor(readonly rules: AddressRules) {}

  get count(): number {
    return this.#firsts.count;
  }

  get wideBytes(): number {
    return this.#firsts.isWide || this.rules.type === "u128" ? this.count * WIDE_KEY_BYTES : 0;
  }

  get hasNetworks(): boolean {
    return this.#lasts !== undefined;
  }

  add(text: string): Fault | undefined {
    const address = parseAddress(text);
    return address === undefined ? this.#addNetwork(text) : this.#push(address, address, text);
  }

  truncate(count: number): void {
    this.#firsts.truncate(count);
    this.#lasts?.truncate(count);
  }

  /** Never of networks. */
  takeOut(keep: (cells: Cells) => void): void {
    keep({ addresses: this.#firsts.all });
    this.#firsts.truncate(0);
  }

  putBack({ addresses }: Cells): void {
    this.#firsts.all = addresses as Uint32Array | Scalar[];
  }

  survey(): void {
    this.#hasIpv6 ||= this.#firsts.hasIpv6;
  }

  finish(): Finished {
    const inferred = this.#hasIpv6 ? "u128" : "u32";
    const type = (this.rules.type ?? inferred) as NumberType | "u128";
    const wideSpelling: Spelling = this.#hasDotted ? "ip" : "ipv6";
    return {
      keys: this.#firsts.toKeys(type),
      ends: this.#lasts?.toKeys(type),
      type,
      spelling: type === "u128" ? wideSpelling : "ipv4",
    };
  }

  #push(first: Scalar, last: Scalar, text: string): Fault | undefined {
    const { type = "u128" } = this.rules;
    if (typeof first === "bigint" && type !== "u128") {
      return {
        cause: `${describe(text)} is IPv6, which keys of type ${type} cannot hold`,
        advice: adviceFor("--type u128", this.rules),
      };
    }
    this.#hasDotted ||= !text.includes(":");
    this.#firsts.push(first);
    this.#lasts?.push(last);
  }

  #addNetwork(text: string): Fault | undefined {
    const { whyNoNetworks, reporter } = this.rules;
    const network = parseNetwork(text);
    if (!network) {
      return { cause: whyNoAddress(text) };
    }
    if (whyNoNetworks) return { cause: `${describe(text)} is a network, but ${whyNoNetworks}` };
    if (!this.#lasts) {
      this.#lasts = new Addresses();
      for (let cell = 0; cell < this.count; cell++) this.#lasts.push(this.#firsts.at(cell));
    }
    const fault = this.#push(network.first, network.last, text);
    if (fault || !network.hadHostBits) return fault;
    reporter.warn(this.first + this.count - 1, {
      cause: `${describe(text)} has bits set past its prefix`,
      advice: "Such a row covers the whole network that its address lies in",
    });
  }
}
