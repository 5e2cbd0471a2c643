// Settles which columns hold the keys, the ends and the values: by flags, by an index's names for
// them, by their places in that index, or by what their cells look like.

import type { Origin } from "../../index/table/origin.ts";
import { unreadable } from "../source/options.ts";
import { type Purpose, type ReadRequest, targetOf } from "../source/purpose.ts";
import { kindOfCell } from "../spelling/spellings.ts";
import {
  columnAdvice,
  columnName,
  columnsLike,
  findColumn,
  ONE_COLUMN_ADVICE,
  placesOf,
  rememberedPlace,
  type Role,
  ROLES,
} from "./columns.ts";
import { groupNames, groupPlaces } from "./group_roles.ts";
import type { Doubt, SampleRow } from "./sample.ts";

/** Each column as a flag would name it. */
type Wanted = Partial<Record<Role, string>>;

export interface Columns {
  header?: string[];
  width: number;
  /** Whether a delimiter made them, so that another might make others. */
  isDelimited: boolean;
}

/** Counted from 0. */
export interface RolePlaces {
  keyColumn: number;
  endColumn?: number;
  valueColumn?: number;
  groupColumns?: number[];
  /** Whether a flag or the index's name for them settles the keys' column, whatever its cells are. */
  isKeyNamed?: boolean;
}

export class Roles {
  /** By a flag, or by the file's header as the index names them. */
  readonly named: Wanted = {};
  /** Those, and the others by number. */
  readonly wanted: Wanted = {};
  /** The names that flags or the index give the groups' columns. */
  readonly groupNames: string[];
  readonly #purpose: Purpose;

  /** `rows` are some that are surely data. `hasColumn` tells whether the file's header, if there is one, has a name just once. */
  constructor(
    readonly file: string,
    readonly rows: SampleRow[],
    readonly request: ReadRequest,
    hasColumn: (name: string) => boolean,
  ) {
    const { index, takes } = this.#purpose = request.purpose;
    const remembered = index && groupNames(index)?.filter((name) => name && hasColumn(name));
    this.groupNames = request.by ?? remembered ?? [];
    for (const role of ROLES) {
      const follows = index && (role === "key" || takes === "entries");
      const name = follows ? index.columns?.[index[`${role}Column`]!] : undefined;
      this.named[role] = request[role] ??
        (name && !kindOfCell(name) && hasColumn(name) ? name : undefined);
      const place = follows && !this.named[role] ? this.#likelyPlace(index, role) : undefined;
      this.wanted[role] = place === undefined ? this.named[role] : String(place + 1);
    }
  }

  /** Throws for a column that is not there. `firstColumn` has the keys if nothing says otherwise. */
  placesIn(columns: Columns, firstColumn: number): RolePlaces {
    this.#refuseMissing(columns);
    const [keyColumn = firstColumn, endColumn, valueColumn] = ROLES.map((role) => {
      const wanted = this.wanted[role];
      return wanted === undefined ? undefined : findColumn(this.file, role, wanted, columns);
    });
    const places: RolePlaces = {
      keyColumn,
      endColumn,
      valueColumn,
      isKeyNamed: Boolean(this.named.key),
    };
    const groupColumns = groupPlaces(this.file, columns, this.request);
    if (groupColumns) this.#addGroups(places, groupColumns, columns);
    this.#refuseShared(columns, places);
    return places;
  }

  /** For each column that nothing names, and that may be the wrong one. */
  doubts({ header, width }: Columns, places: RolePlaces, data: SampleRow[]): Doubt[] {
    const { index, takes } = this.#purpose;
    const filled = new Set(
      data.flatMap(({ cells }) => cells.flatMap((cell, i) => cell ? [i] : [])),
    );
    const isOnlyColumn = filled.size === 1 && (!header || width === 1);
    // A lone column under the name of another of the index's columns is hardly its keys.
    const isOtherColumn = header && takes !== "entries" &&
      placesOf(header[0], index?.columns ?? []).length > 0;
    if (!index || filled.size === 0 || (isOnlyColumn && !isOtherColumn)) return [];
    if (this.#areSure(index, header, width, places)) return [];
    return ROLES.flatMap((role) => {
      const column = places[`${role}Column`];
      if (column === undefined || this.named[role]) return [];
      return {
        cause: `nothing says which of its columns holds the ${role}s`,
        guess: `took ${columnName(column, header)}`,
        advice: columnAdvice(role, width, header),
      };
    });
  }

  /** Keys that nothing names are in the first likely column that is not a group's. */
  #addGroups(places: RolePlaces, groupColumns: number[], { width }: Columns): void {
    const { index } = this.#purpose;
    places.groupColumns = groupColumns;
    if (!places.isKeyNamed && groupColumns.includes(places.keyColumn)) {
      const likely = [...index ? columnsLike(index, this.rows) : [], ...Array(width).keys()];
      places.keyColumn = likely.find((column) => !groupColumns.includes(column)) ??
        places.keyColumn;
    }
    const role = ROLES.find((role) =>
      role !== "value" && groupColumns.includes(places[`${role}Column`]!)
    );
    if (!role) return;
    const advice = `Use --by and --${role} to name different columns.`;
    throw unreadable(this.file, `its groups and its ${role}s would be the same column`, advice);
  }

  /** Entries lie where the index had them. Queries lie where cells look like its keys. */
  #likelyPlace(index: Origin, role: Role): number | undefined {
    return this.#purpose.takes === "entries"
      ? rememberedPlace(index, role)
      : columnsLike(index, this.rows)[0];
  }

  #areSure(
    index: Origin,
    header: string[] | undefined,
    width: number,
    places: RolePlaces,
  ): boolean {
    const { keyColumn, groupColumns } = places;
    if (this.#purpose.takes === "entries") {
      const hasOtherNames = header && index.columns;
      return index.valueKind === "row" || (!hasOtherNames && width === (index.width ?? width));
    }
    const alike = columnsLike(index, this.rows).filter((column) => !groupColumns?.includes(column));
    if (width === 1 || alike.length !== 1) return false;
    const isIndexShape = !header && !index.columns && width === index.width &&
      keyColumn === index.keyColumn;
    return !this.#purpose.deletes || isIndexShape;
  }

  /** A column that is taken by its place in the index must be there. */
  #refuseMissing({ header, width, isDelimited }: Columns): void {
    const role = ROLES.find((role) => !this.named[role] && Number(this.wanted[role]) > width);
    if (!role) return;
    const cause = `the index has its ${role}s from column ${
      this.wanted[role]
    }, which the file lacks`;
    const advice = width === 1 && isDelimited
      ? ONE_COLUMN_ADVICE
      : columnAdvice(role, width, header);
    throw unreadable(this.file, cause, `${advice}.`);
  }

  /** Nor may it be one that has another role here. */
  #refuseShared({ header, width }: Columns, places: RolePlaces): void {
    const index = targetOf(this.#purpose);
    for (const role of index ? ROLES : []) {
      const column = places[`${role}Column`];
      if (column === undefined || this.named[role]) continue;
      const isShared = (other: Role) =>
        this.named[other] && places[`${other}Column`] === column &&
        rememberedPlace(index!, other) !== rememberedPlace(index!, role);
      if (!ROLES.some(isShared)) continue;
      const advice = columnAdvice(role, width, header);
      throw unreadable(
        this.file,
        `nothing says which of its columns holds the ${role}s`,
        `${advice}.`,
      );
    }
  }
}
