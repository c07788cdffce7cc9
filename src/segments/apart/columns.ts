import { fieldOperand, type Operand } from '../../catalog/resolve/predicate.js';
import type { Resource, TableName } from '../../catalog/model.js';
import type { TextRow } from '../../db/database.js';
import type { HomeQueryable } from '../../db/home.js';
import type { Sources } from '../../db/source.js';
import { EMPTY, identifier, join, raw, type Sql, sql, tableName } from '../../db/sql.js';
import { FromClause } from '../../stores/postgres/compile/from-clause.js';
import { isStoredAsIs, rankedLabels, storedKeyType } from '../../stores/postgres/compile/member-columns.js';
import { sortValue } from '../../stores/postgres/compile/operands.js';
import { givenCell, givenRows } from '../../stores/postgres/write/cells.js';
import type { Filled } from '../members/fill.js';
import type { Blueprint } from '../planning/blueprint.js';
import { collationOf, twinAtHome } from './collations.js';

/** A column of a member table, whose values arrive as text. */
export interface Column {
  readonly name: string;
  readonly type: string;
  /** Set when the values are left out. */
  readonly blank?: boolean;
}

const TEXT = /^(text|character varying|bpchar|name)(\[\])?$/;
/** Its strings are compared in the database's default collation. */
const JSONB = /^jsonb(\[\])?$/;
/** These name objects of the source, or are printed in its locale. */
const MEANINGLESS_AT_HOME = /^(reg[a-z]+|money)(\[\])?$/;

/** The resource that holds an operand's value, and the value there. */
function lastStep(operand: Operand, root: Resource): { resource: Resource; value: Sql; type: string } {
  const resource = operand.hops.at(-1)?.target ?? root;
  if (operand.kind === 'cases' || rankedLabels(operand)) return { resource, value: raw('NULL'), type: 'integer' };
  const from = new FromClause(resource);
  const { sql: value, type } = sortValue({ ...operand, hops: [] }, from.root);
  return { resource, value: sql`(SELECT ${value} FROM ${from.toSql()} LIMIT 0)`, type };
}

export function keyColumnsOf({ key }: Resource): Column[] {
  return key.map((field, index) => ({ name: `k${index}`, type: storedKeyType(field) }));
}

export function columnsOf({ segment: { resource }, carried }: Blueprint, { recollated = [] }: Filled): Column[] {
  const values = carried.map((operand, place) => {
    const blank = recollated.includes(place);
    return { name: `s${place}`, type: blank ? 'text' : lastStep(operand, resource).type, blank };
  });
  return [...keyColumnsOf(resource), ...values];
}

/** Selects rows that were read from a source as text, with these columns. */
export function selectGiven(columns: readonly Column[], rows: readonly TextRow[]): Sql {
  const sent = columns.some(({ blank }) => blank)
    ? rows.map((row) => row.map((cell, index) => (columns[index]?.blank ? null : cell)))
    : rows;
  const cells = columns.map(({ name, type }, index) => sql`${givenCell(index)}::${raw(type)} AS ${identifier(name)}`);
  return sql`SELECT ${join(cells)} FROM ${givenRows(columns.length, sent)}`;
}

/** How well the home can hold a value: in its order under a collation (or with none), out of order, or not at all. */
type Fit = { readonly collation?: string } | 'unordered' | 'unusable';

async function fitOf(home: HomeQueryable, sources: Sources, operand: Operand, root: Resource): Promise<Fit> {
  const { resource, value, type } = lastStep(operand, root);
  const [ours] = await home.query<{ known: boolean; encoding: string }>(
    sql`SELECT to_regtype(${type}) IS NOT NULL AS known, getdatabaseencoding() AS encoding`,
  );
  if (!ours?.known || MEANINGLESS_AT_HOME.test(type)) return 'unusable';
  if (!TEXT.test(type) && !JSONB.test(type)) return {};
  const theirs = await collationOf(sources.of(resource), TEXT.test(type) ? value : raw(`''::text`));
  if (!theirs || !['UTF8', theirs.encoding].includes(ours.encoding)) return 'unusable';
  const collation = await twinAtHome(home, theirs);
  if (JSONB.test(type)) return collation === 'default' ? {} : 'unordered';
  return collation === undefined ? 'unordered' : { collation };
}

/** Makes an empty member table, whose columns sort as their source does wherever the home is able to. */
export async function createMemberTable(
  home: HomeQueryable,
  sources: Sources,
  blueprint: Blueprint,
  table: TableName,
): Promise<Filled> {
  const { resource } = blueprint.segment;
  const fits: Fit[] = [];
  for (const field of resource.key)
    fits.push(isStoredAsIs(field) ? await fitOf(home, sources, fieldOperand(field), resource) : {});
  for (const operand of blueprint.carried) fits.push(await fitOf(home, sources, operand, resource));
  const recollated = fits.slice(resource.key.length).flatMap((fit, place) => (fit === 'unusable' ? place : []));
  const columns = columnsOf(blueprint, { recollated });
  const definitions = columns.map(({ name, type }, index) => {
    const fit = fits[index];
    const collation = typeof fit === 'object' && fit.collation;
    return sql`${identifier(name)} ${raw(type)}${collation ? sql` COLLATE ${identifier('pg_catalog', collation)}` : EMPTY}`;
  });
  await home.query(sql`CREATE TABLE ${tableName(table)} (${join(definitions)})`);
  return {
    recollated,
    unordered: columns.filter((_, index) => typeof fits[index] === 'string').map(({ name }) => name),
  };
}
