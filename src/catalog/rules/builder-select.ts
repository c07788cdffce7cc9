import { isDeepStrictEqual } from 'node:util';
import type { DataSource, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { Problem, quote } from '../../query/problem.js';
import type { BuilderStep } from '../define/query-object.js';
import { type Draft, rowsOf } from '../draft/draft.js';
import { recordTest } from '../inherited-rows.js';
import { sqlName } from '../quote-name.js';
import type { SqlParts } from '../model.js';
import { quoteName } from '../quote-name.js';
import { bindParameters } from './bind-parameters.js';

type Builder = SelectQueryBuilder<ObjectLiteral>;

const ALIAS = 'self';

function refuse(name: string, detail: string): never {
  throw new Problem(500, 'broken_query_object', `Query object ${quote(name)}: ${detail}`);
}

/** Runs the steps on one builder, and selects the keys of the rows that pass them all. */
export function builderSelect(
  name: string,
  steps: readonly BuilderStep[],
  draft: Draft,
  dataSource: DataSource,
): SqlParts {
  if (draft.key.length === 0) refuse(name, `${quote(draft.name)} has no key.`);
  const builder = steps.reduce(applyStep, startBuilder(draft, dataSource)).select([]);
  const isRecord = recordTest(rowsOf(draft), ALIAS);
  if (isRecord) builder.andWhere(isRecord);
  draft.key.forEach(({ source }, index) => {
    if (source.kind === 'column') builder.addSelect(quoteName(ALIAS, source.column), `k${index}`);
  });
  return bindParameters(builder.getQuery(), builder.getParameters(), (detail) => refuse(name, detail));
}

function startBuilder({ entity, schema }: Draft, dataSource: DataSource): Builder {
  if (entity) return dataSource.createQueryBuilder<ObjectLiteral>(entity.target, ALIAS);
  const builder = dataSource.createQueryBuilder() as Builder;
  // `from()` would split a table's name at its dots, or take it for an entity's.
  const { expressionMap } = builder;
  expressionMap.setMainAlias(expressionMap.createAlias({ type: 'from', name: ALIAS, subQuery: sqlName(schema.table) }));
  return builder;
}

/**
 * Each step starts with no conditions, and those that it adds are bracketed, so its `where` or `orWhere` cannot undo
 * another step's.
 */
function applyStep(builder: Builder, { name, build }: BuilderStep): Builder {
  const { wheres, havings, limit, offset, take, skip } = builder.expressionMap;
  if ([limit, offset, take, skip].some((count) => count !== undefined)) {
    refuse(name, 'it follows a step that limits its rows, and would change which rows those are.');
  }
  const parameters = { ...builder.expressionMap.parameters };
  Object.assign(builder.expressionMap, { wheres: [], havings: [] });

  const built = build(builder, ALIAS) as Builder | undefined;
  if (built?.expressionMap.mainAlias?.name !== ALIAS) refuse(name, '`build` must return the builder that it is given.');
  const own = built.expressionMap;
  checkStep(name, built, parameters);

  const bracketed = { type: 'and', condition: { operator: 'brackets', condition: own.wheres } } as const;
  own.wheres = own.wheres.length > 0 ? [...wheres, bracketed] : wheres;
  const having = own.havings
    .map(({ type, condition }, index) => (index ? `${type} ${condition}` : condition))
    .join(' ');
  own.havings = having ? [...havings, { type: 'and', condition: `(${having})` }] : havings;
  return built;
}

function checkStep(name: string, { expressionMap }: Builder, earlier: ObjectLiteral): void {
  for (const [parameter, value] of Object.entries(earlier)) {
    if (!isDeepStrictEqual(expressionMap.parameters[parameter], value)) {
      refuse(name, `an earlier step binds \`:${parameter}\` to another value. Rename one of them.`);
    }
  }
  const aliases = expressionMap.joinAttributes.map((join) => join.alias.name);
  const repeated = aliases.find((alias, index) => aliases.indexOf(alias) !== index);
  if (repeated) refuse(name, `the alias ${quote(repeated)} is joined twice. Use the earlier join, or rename one.`);
  if (aliases.length > 0 && (expressionMap.take ?? expressionMap.skip) !== undefined) {
    refuse(name, '`take` and `skip` have no effect beside a join. Use `limit` and `offset`.');
  }
}
