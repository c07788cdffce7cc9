import { quoteName } from '../../../../catalog/quote-name.js';
import { foldsColumn, objectsFor } from '../../../../db/home-objects.js';
import { raw, render } from '../../../../db/sql.js';
import { type Abilities, type ExistingIndex, quoted, type TableFacts } from './table-facts.js';

export interface SortedColumn {
  readonly column: string;
  readonly descending: boolean;
}

export type WantedIndex =
  | {
      readonly kind: 'btree';
      /** Columns tested for equality, which may come in any order. */
      readonly equal: readonly string[];
      /** The range or the sort that follows them. */
      readonly ordered: readonly SortedColumn[];
      /** Worth having in a new index, but no reason to replace one that lacks them. */
      readonly extra: readonly SortedColumn[];
    }
  /** `folded` serves search, `trigram` the text operators, and `elements` an array. */
  | { readonly kind: 'folded' | 'trigram' | 'elements'; readonly column: string };

export function essentialColumns(wanted: WantedIndex): string[] {
  return wanted.kind === 'btree' ? [...wanted.equal, ...wanted.ordered.map(({ column }) => column)] : [wanted.column];
}

export function needsTrigrams({ kind }: WantedIndex): boolean {
  return kind === 'folded' || kind === 'trigram';
}

function serves({ method, keys }: ExistingIndex, wanted: WantedIndex, abilities: Abilities): boolean {
  if (wanted.kind === 'elements') return method === 'gin' && keys.some(({ column }) => column === wanted.column);
  if (wanted.kind !== 'btree') {
    return keys.some(
      (key) =>
        key.operator_class.endsWith('_trgm_ops') &&
        (wanted.kind === 'folded'
          ? foldsColumn(key.definition, wanted.column, abilities)
          : key.column === wanted.column),
    );
  }
  const { equal, ordered } = wanted;
  const [leading, following] = [keys.slice(0, equal.length), keys.slice(equal.length)];
  // An index serves its order backwards too.
  const backwards = following[0]?.descending !== ordered[0]?.descending;
  return (
    (method === 'btree' || (method === 'hash' && ordered.length === 0)) &&
    equal.every((name) => leading.some(({ column }) => column === name)) &&
    ordered.every(({ column, descending }, place) => {
      const key = following[place];
      return key?.column === column && (key.descending !== descending) === backwards;
    })
  );
}

function definitionOf(wanted: WantedIndex, abilities: Abilities): string {
  if (wanted.kind === 'btree') {
    const sorted = [...wanted.ordered, ...wanted.extra];
    const keys = sorted.map(
      ({ column, descending }) => `${quoteName(column)}${descending === sorted[0]?.descending ? '' : ' DESC'}`,
    );
    return `(${[...wanted.equal.map((column) => quoteName(column)), ...keys].join(', ')})`;
  }
  const column = quoteName(wanted.column);
  if (wanted.kind === 'elements') return `USING gin (${column})`;
  const { schema } = abilities.trigrams;
  const operators = `${schema === null ? '' : `${quoteName(schema)}.`}gin_trgm_ops`;
  // The pending list is kept small, because every search reads all of it, and by default it grows to 4 MB.
  return `USING gin (${wanted.kind === 'folded' ? render(objectsFor(abilities).fold(raw(column))).text : column} ${operators}) WITH (gin_pending_list_limit = 64)`;
}

/**
 * The statements that make an index, or none if it exists. A partitioned table cannot be indexed concurrently, so its
 * partitions are; the last statement then only adopts their indexes, and has future partitions inherit one.
 */
export function indexStatements(wanted: WantedIndex, facts: TableFacts, abilities: Abilities): string[] {
  if (wanted.kind === 'folded' && abilities.folding?.kind === 'bytes') return [];
  const lacking = facts.stored.filter(({ indexes }) => !indexes.some((index) => serves(index, wanted, abilities)));
  const definition = definitionOf(wanted, abilities);
  const statements = lacking.map((table) => `CREATE INDEX CONCURRENTLY ON ${quoted(table)} ${definition};`);
  // Index the parent only if we index every partition. An existing index on a partition may differ from ours, and the
  // parent would then build a new one under a lock.
  const adoptable = facts.partitioned && lacking.length > 0 && lacking.length === facts.stored.length;
  return adoptable ? [...statements, `CREATE INDEX ON ${quoted(facts.table)} ${definition};`] : statements;
}
