import { allOf, type Hop, isAlways, partsOf, type Predicate, typeTest } from '../../../catalog/resolve/predicate.js';
import { conditionSignature, hopSignature } from '../../../catalog/resolve/signature.js';
import { EMPTY, identifier, join, raw, Sql, sql, tableName } from '../../../db/sql.js';
import { compileAmong, joinCarried } from './among.js';
import { numbered, sameKey } from './expressions.js';
import { type FromClause, linked, type Row } from './from-clause.js';
import { compileKeys, compileLeaf } from './leaves.js';
import { isMember } from './member-columns.js';

/** Where a condition stands. Negation is pushed down to the leaves, which is where NULL has to be dealt with. */
interface Place {
  readonly negated: boolean;
  /** Under an OR, PostgreSQL cannot turn a subquery into a join by itself. */
  readonly underOr: boolean;
}

export interface JoinedRow extends Row {
  /** A column that is NULL only when the relation finds no row. */
  readonly witness: Sql;
}

/** The rows behind a relation, and the alias of the table among them that the relation's links attach to. */
function relatedRows({ relation, target }: Hop, outer: FromClause): { from: FromClause; attach: string } {
  const from = outer.nested(target);
  if (!relation.through) return { from, attach: from.root.alias };
  const attach = from.aliases.next();
  const { table, links } = relation.through;
  from.add(sql`JOIN ${tableName(table)} ${identifier(attach)} ON ${linked(attach, from.root.alias, links)}`);
  return { from, attach };
}

/** The join of a relation's rows, which have the alias `attach`, to the row that it starts from. */
function attached({ relation }: Hop, row: Row, attach: string, links = relation.links): Sql {
  const [link, type] = [linked(row.alias, attach, links), typeTest(relation)];
  return isAlways(type) ? link : sql`${link} AND ${compileCondition(type, row)}`;
}

/** Joins a to-one relation, once for all the conditions, sorts and columns that go through it. */
export function joinOne(hop: Hop, row: Row): JoinedRow {
  return row.from.once(`${row.alias} ${hopSignature(hop)}`, () => {
    if (hop.carried) return { ...joinCarried(hop.carried, row), resource: hop.target, from: row.from };
    const { links } = hop.relation;
    const { from, attach } = relatedRows(hop, row.from);
    const scope = isAlways(hop.scope) ? [] : [compileCondition(hop.scope, from.root)];
    const source = from.hasJoins ? sql`(${from.toSql()})` : from.toSql();
    row.from.add(sql`LEFT JOIN ${source} ON ${join([attached(hop, row, attach), ...scope], ' AND ')}`);
    return { ...from.root, from: row.from, witness: identifier(attach, links[0]?.to ?? '') };
  });
}

function exists(select: Sql, { negated }: Place): Sql {
  return sql`${raw(negated ? 'NOT EXISTS' : 'EXISTS')} (${select})`;
}

function isFound(witness: Sql, { negated }: Place): Sql {
  return sql`${witness} ${raw(negated ? 'IS NULL' : 'IS NOT NULL')}`;
}

function compileToOne(hop: Hop, condition: Predicate, row: Row, place: Place): Sql {
  const joined = joinOne(hop, row);
  const found = isFound(joined.witness, place);
  if (isAlways(condition)) return found;
  const inner = compile(condition, joined, { ...place, underOr: place.underOr || place.negated });
  return sql`(${found} ${raw(place.negated ? 'OR' : 'AND')} ${inner})`;
}

function compileToMany(hop: Hop, condition: Predicate, row: Row, place: Place): Sql {
  const { links } = hop.relation;
  const { from, attach } = relatedRows(hop, row.from);
  const where = compileCondition(allOf([hop.scope, condition]), from.root);
  if (!(row.from.reach === 'most' && place.underOr)) {
    // OFFSET 0 stops PostgreSQL from also planning the subquery as a hash table, which is never worthwhile for one row.
    const probeOnly = row.from.reach === 'one' && place.underOr ? raw(' OFFSET 0') : EMPTY;
    const link = attached(hop, row, attach);
    return exists(sql`SELECT FROM ${from.toSql()} WHERE ${link} AND ${where}${probeOnly}`, place);
  }
  // Join the matching keys once. A subquery under an OR would be probed for each row, and again for each time that the
  // rule mentions it.
  const opaque = [...partsOf(condition)].some(({ kind }) => kind === 'subquery');
  const identity = opaque ? attach : conditionSignature(condition);
  const witness = row.from.once(`${row.alias} ${hopSignature(hop)} ${identity}`, () => {
    const alias = row.from.aliases.next();
    const columns = numbered(
      'l',
      links.map(({ to }) => identifier(attach, to)),
    );
    const on = attached(
      hop,
      row,
      alias,
      links.map((link, index) => ({ ...link, to: `l${index}` })),
    );
    row.from.add(
      sql`LEFT JOIN (SELECT DISTINCT ${join(columns)} FROM ${from.toSql()} WHERE ${where}) ${identifier(alias)} ON ${on}`,
    );
    return identifier(alias, 'l0');
  });
  return isFound(witness, place);
}

function hasKeyIn(source: Sql, row: Row, place: Place, matches: typeof sameKey): Sql {
  const alias = row.from.aliases.next();
  return exists(sql`SELECT FROM ${source} ${identifier(alias)} WHERE ${matches(row, alias)}`, place);
}

function readsOtherRows(condition: Predicate): boolean {
  return [...partsOf(condition)].some(({ kind }) => kind === 'related' || kind === 'member' || kind === 'subquery');
}

function compile(condition: Predicate, row: Row, place: Place): Sql {
  switch (condition.kind) {
    case 'and':
    case 'or': {
      const all = (condition.kind === 'and') !== place.negated;
      if (condition.conditions.length === 0) return raw(all ? 'TRUE' : 'FALSE');
      // Inside an OR, PostgreSQL tests in the order given, so the cheap tests go first.
      const ordered = condition.conditions.toSorted((a, b) => Number(readsOtherRows(a)) - Number(readsOtherRows(b)));
      const inner = { ...place, underOr: place.underOr || !all };
      return sql`(${join(
        ordered.map((part) => compile(part, row, inner)),
        all ? ' AND ' : ' OR ',
      )})`;
    }
    case 'not':
      return compile(condition.condition, row, { ...place, negated: !place.negated });
    case 'related':
      return (condition.hop.relation.kind === 'one' ? compileToOne : compileToMany)(
        condition.hop,
        condition.condition,
        row,
        place,
      );
    case 'member':
      return hasKeyIn(tableName(row.from.home.members(condition.set)), row, place, isMember);
    case 'subquery':
      return hasKeyIn(sql`(${new Sql(condition.step.select())})`, row, place, sameKey);
    case 'among': {
      const test = compileAmong(condition, row, place.underOr || place.negated);
      return place.negated ? sql`(${test}) IS NOT TRUE` : test;
    }
    default: {
      const test = condition.kind === 'keys' ? compileKeys(condition.keys, row) : compileLeaf(condition, row);
      if (!place.negated) return test;
      const neverNull =
        condition.kind === 'present' ||
        ('subject' in condition && !condition.subject.field.nullable && !condition.subject.path);
      return neverNull ? sql`NOT (${test})` : sql`(${test}) IS NOT TRUE`;
    }
  }
}

/** SQL that is true for the rows that meet the condition, and false or NULL for the rest. */
export function compileCondition(condition: Predicate, row: Row): Sql {
  return compile(condition, row, { negated: false, underOr: false });
}

/** The same, for a condition that is not a WHERE clause of its own. */
export function compileBranch(condition: Predicate, row: Row): Sql {
  return compile(condition, row, { negated: false, underOr: true });
}
