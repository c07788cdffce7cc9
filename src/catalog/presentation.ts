import type { Sort } from '../query/ast.js';
import type { Format } from '../query/formats.js';
import type { Field } from './model.js';

/** A record's name, where `labelField` alone does not make a good one. */
export interface Label {
  /** Its expression. It is not one of the resource's fields. */
  readonly field: Field;
  /** All that the expression reads, by resource. Whoever may not see all of that gets `labelField`. */
  readonly reads: ReadonlyMap<string, readonly string[]>;
}

export interface Group {
  readonly label: string;
  /** The resource that it was put beside, if its own name does not give the group's. */
  readonly beside?: string;
}

export interface ListColumn {
  /** One, but for a polymorphic reference, which has a relation for each type. */
  readonly properties: readonly string[];
  readonly score: number;
}

/** How people see a resource. It is the same for everyone: `presentationOf` gives one caller's part of it. */
export interface Presentation {
  /** By field. */
  readonly formats: ReadonlyMap<string, Format>;
  readonly label?: Label;
  /** What a list may show, in the order shown. It shows the `mostColumns` with the best scores that the caller sees. */
  readonly columns: readonly ListColumn[];
  readonly mostColumns: number;
  /** The to-many relations, those that matter most on a record's page first. */
  readonly related: readonly string[];
  readonly group?: Group;
  readonly inMenu: boolean;
}

export interface FieldLayout {
  readonly label?: string;
  readonly help?: string;
  /** Null shows the value as it is stored. */
  readonly format?: Format | null;
}

/** What a layout lays over a resource's presentation. It may name what is hidden from the caller, or gone. */
export interface LayoutLayer {
  readonly role?: string;
  readonly label?: string;
  readonly label_field?: string;
  readonly columns?: readonly string[];
  readonly sort?: Sort | readonly Sort[];
  readonly fields?: Readonly<Record<string, FieldLayout>>;
}

export const NO_PRESENTATION: Presentation = {
  formats: new Map(),
  columns: [],
  mostColumns: 0,
  related: [],
  inMenu: false,
};
