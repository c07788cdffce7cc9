import { where } from '../define/filters.js';
import { queryObject, type RuleInput } from '../define/query-object.js';
import type { Draft } from '../draft/draft.js';
import { fieldName } from './entity-fields.js';
import type { EntityColumn } from './transform.js';

/** What TypeORM itself leaves out: soft-deleted rows and, for a child in single-table inheritance, its siblings. */
export function entityScopes({ entity, fields }: Draft): RuleInput[] {
  if (!entity) return [];
  const { deleteDateColumn, discriminatorColumn } = entity;
  const byColumn = (column: EntityColumn, filter: (name: string) => RuleInput): RuleInput => {
    const name = fieldName(entity, column);
    if (column.isSelect && !fields.get(name)?.transform) return filter(name);
    // No filter can name this column, so use a query builder with no steps: TypeORM adds both conditions to it by
    // itself.
    return queryObject({ name: entity.name, build: (builder) => builder, dependsOn: [] });
  };
  const scopes = deleteDateColumn ? [byColumn(deleteDateColumn, (name) => where(name, 'not_exist'))] : [];
  if (entity.tableType !== 'entity-child' || !discriminatorColumn) return scopes;
  const kinds = [entity, ...entity.childEntityMetadatas].flatMap((kind) => kind.discriminatorValue ?? []);
  return [...scopes, byColumn(discriminatorColumn, (name) => where(name, 'eq', ...kinds))];
}
