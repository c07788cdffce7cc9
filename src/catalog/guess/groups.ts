import { OTHER } from '../../query/menu.js';
import { singular } from '../draft/singular.js';
import { labelOf } from '../draft/words.js';
import { groupBy } from '../group-by.js';
import type { Group } from '../presentation.js';
import type { Model } from './django.js';
import { isIdentifier, type Table } from './table.js';
import { PEOPLE } from './vocabulary.js';

/** A menu this short needs no headings. */
const LONGEST_FLAT_MENU = 15;
/** A schema or an app with more tables than this is divided further. */
const LARGEST_GROUP = 40;

/** Each table's name, as words. */
type Names = ReadonlyMap<Table, readonly string[]>;

/** Leaves out a prefix that most of them share, such as `spree_` or `tbl_`. */
function wordsOfNames(tables: readonly Table[]): Names {
  const byFirst = groupBy(tables, ({ words }) => words.split('_')[0] ?? '');
  const shared = [...byFirst].find(([, { length }]) => length > tables.length * 0.6)?.[0];
  return new Map(
    tables.map((table) => [table, table.words.split('_').slice(table.words.startsWith(`${shared}_`) ? 1 : 0)]),
  );
}

/** The tables that a table's rows belong to, by a column's name or by a required reference. Required ones come first. */
function parentFinder(names: Names): (table: Table) => Table[] {
  const byResource = new Map([...names.keys()].map((table) => [table.resource.name, table]));
  const byStem = new Map([...names].map(([table, words]) => [singular(words.join('_')), table]));
  return (table) =>
    table.columns
      .filter((column) => isIdentifier(column) && column.profile?.filled !== 0)
      .toSorted((a, b) => Number(a.field.nullable) - Number(b.field.nullable))
      .flatMap(({ reference, words, field }) => {
        const named = byStem.get(words.replace(/_(id|uuid)$/, ''));
        const required = reference && !field.nullable ? byResource.get(reference.target) : undefined;
        // A row does not belong to its author.
        const parent = named ?? (required && !PEOPLE.test(required.words) ? required : undefined);
        return parent && parent !== table ? parent : [];
      });
}

/** Tables whose names start alike go together. One that is left over goes with what its name or its rows point at. */
function byFamily(names: Names): Map<Table, Group> {
  const tables = [...names.keys()];
  const wordsOf = (table: Table): readonly string[] => names.get(table) ?? [];
  const familyOf = (table: Table): string => singular(wordsOf(table)[0] ?? '');
  const families = groupBy(tables, familyOf);
  const heads = new Map(tables.filter((table) => wordsOf(table).length === 1).map((table) => [familyOf(table), table]));
  const findParents = parentFinder(names);
  const parents = new Map(tables.map((table) => [table, [...new Set(findParents(table))]]));
  const children = groupBy([...parents.values()].flat(), ({ resource }) => resource.name);
  const countChildren = ({ resource }: Table): number => children.get(resource.name)?.length ?? 0;
  const isAlone = (table: Table): boolean => families.get(familyOf(table))?.length === 1;
  const owned = [...parents.values()].filter(({ length }) => length > 0).length;
  // Nearly everything points at a tenant, so that says nothing.
  const isTenant = (table: Table): boolean => countChildren(table) > Math.max(owned / 2, 8);

  const namedIn = (table: Table): Table[] =>
    wordsOf(table)
      .flatMap((word) => heads.get(singular(word)) ?? [])
      .filter((head) => head !== table);
  const named = new Set(tables.flatMap(namedIn));
  const standsOut = (table: Table): boolean => !isAlone(table) || named.has(table) || countChildren(table) >= 3;
  const labelFor = (table: Table): string => {
    const head = isAlone(table) ? table : heads.get(familyOf(table));
    const [first = table] = families.get(familyOf(table)) ?? [];
    return labelOf(head ? wordsOf(head).join('_') : (wordsOf(first)[0] ?? ''));
  };
  return new Map(
    tables.map((table): [Table, Group] => {
      if (standsOut(table)) return [table, { label: labelFor(table) }];
      const host = [...namedIn(table), ...(parents.get(table) ?? []).filter((one) => !isTenant(one))].find(standsOut);
      return [table, host ? { label: labelFor(host), beside: host.resource.name } : { label: OTHER }];
    }),
  );
}

/** An app of a Django project is a group, unless it holds so much that it has to be divided. */
function byApp(tables: readonly Table[], models: ReadonlyMap<Table, Model>): [Table, Group][] {
  return [...groupBy(tables, (table) => models.get(table)?.app ?? '')].flatMap(([app, inApp]): [Table, Group][] =>
    inApp.length > LARGEST_GROUP
      ? [...byFamily(new Map(inApp.map((table) => [table, models.get(table)?.words ?? []])))]
      : inApp.map((table) => [table, { label: labelOf(app) }]),
  );
}

/** Puts the tables of a menu under headings. */
export function guessGroups(tables: readonly Table[], models: ReadonlyMap<Table, Model>): Map<Table, Group> {
  const sources = groupBy(tables, ({ resource }) => resource.table.source ?? '');
  const entries = [...sources.values()].flatMap((inSource) => {
    if (inSource.length <= LONGEST_FLAT_MENU) return [];
    const schemas = groupBy(inSource, ({ resource }) => resource.table.schema);
    return [...schemas].flatMap(([schema, inSchema]): [Table, Group][] => {
      const isNamed = schema !== 'public' && schemas.size > 1;
      if (isNamed && inSchema.length <= LARGEST_GROUP) return inSchema.map((one) => [one, { label: labelOf(schema) }]);
      const groups = inSchema.some((one) => models.has(one))
        ? byApp(inSchema, models)
        : [...byFamily(wordsOfNames(inSchema))];
      return groups.map(([one, group]) => [
        one,
        isNamed ? { ...group, label: `${labelOf(schema)}: ${group.label}` } : group,
      ]);
    });
  });
  return new Map(entries);
}
