import type { Sort } from '../../query/ast.js';
import { type FieldType, NUMBER_TYPES } from '../../query/operators.js';
import type { Draft } from '../draft/draft.js';
import { isNamedAfter, snakeCase } from '../draft/words.js';
import { fieldOfColumn } from '../field-facts.js';
import type { Field } from '../model.js';

// Names of label fields, best first. A surname ranks above a title, because next to a surname `title` means Mr or Dr.
const BEST = [/^(name|(full|display|legal)_name)$/, /^(last_name|surname)$/, /^(title|label|subject)$/];
const NEXT_BEST = [
  /^(user_?name|email|login)$/,
  /^(reference|number|code|slug)$/,
  /_(name|title)$/,
  /_(reference|number|code)(?<!(postal|zip|country|currency)_code|phone_number)$/,
  /^description$/,
];
const CREATED = /^(created|inserted|creation|create)(_(at|on|date|time))?$|^date_created$/;
const SEARCHED: readonly FieldType[] = ['text', 'uuid', ...NUMBER_TYPES];

/** Whether the field is a column that is shown as stored, with no cast or transformer. */
function isPlain({ source, transform }: Field): boolean {
  return source.kind === 'column' && source.cast === undefined && transform === undefined;
}

export function defaultLabelField({ fields, key, schema }: Draft): string | undefined {
  const texts = [...fields.values()].filter((field) => field.type === 'text' && isPlain(field)).map(({ name }) => name);
  const matching = (pattern: RegExp): string | undefined => texts.find((name) => pattern.test(snakeCase(name)));
  const ownName = texts.find((name) => isNamedAfter(schema.table.name, snakeCase(name).replace(/_(name|title)$/, '')));
  return (
    BEST.map(matching).find(Boolean) ??
    ownName ??
    NEXT_BEST.map(matching).find(Boolean) ??
    (key.length === 1 ? key[0]?.name : texts[0])
  );
}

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
