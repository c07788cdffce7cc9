import type { Sort } from '../../query/ast.js';
import { type FieldType, NUMBER_TYPES } from '../../query/operators.js';
import type { Draft } from '../draft/draft.js';
import { snakeCase } from '../draft/words.js';
import { fieldOfColumn, isPlain } from '../field-facts.js';
import type { Field } from '../model.js';

const CREATED = /^(created|inserted|creation|create)(_(at|on|date|time))?$|^date_created$/;
const SEARCHED: readonly FieldType[] = ['text', 'uuid', ...NUMBER_TYPES];

/** Newest first where an index makes that cheap, else by key. */
export function defaultSort({ fields, key, entity }: Draft): Sort[] {
  const stamped = entity?.createDateColumn && fieldOfColumn(fields, entity.createDateColumn.databaseName);
  const created = [...fields.values()].find(
    (field) =>
      (field === stamped || CREATED.test(snakeCase(field.name))) &&
      (field.type === 'timestamp' || field.type === 'date') &&
      field.source.kind === 'column' &&
      field.source.indexed,
  );
  if (created) return [{ property: created.name, direction: 'desc' }];
  return key.every((field) => field.sortable) ? key.map(({ name }) => ({ property: name, direction: 'asc' })) : [];
}

export function defaultSearchable({ fields, key }: Draft): string[] {
  const isSearched = (field: Field): boolean =>
    field.operators?.length !== 0 && (SEARCHED.includes(field.type) || (key.includes(field) && field.sortable));
  return [...fields.values()].filter((field) => isPlain(field) && isSearched(field)).map(({ name }) => name);
}
