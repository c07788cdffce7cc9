import type { FieldType } from '../../query/operators.js';
import { quote } from '../../query/problem.js';
import type { KeptFields } from '../conventions.js';
import { where } from '../define/filters.js';
import type { RuleInput } from '../define/query-object.js';
import type { Draft, Origin } from '../draft/draft.js';
import { addFlag, addMistake, missingColumn, type Report } from '../draft/report.js';
import { fieldOfColumn } from '../field-facts.js';
import { columnNamed, tableId } from '../introspect/schema.js';
import type { Field } from '../model.js';

export const KEPT_OPTIONS = ['softDelete', 'timestamps', 'lockVersion'] as const;

const TIMES: readonly FieldType[] = ['timestamp', 'date'];

/** The options hold for every resource that shows the same rows: another entity on the table, or a child table. */
export function withInheritedOptions(origins: readonly Origin[]): Origin[] {
  const declaring = new Map(
    origins
      .filter(({ primary, definition }) => primary && KEPT_OPTIONS.some((option) => definition[option] !== undefined))
      .map(({ schema, definition }) => [tableId(schema.table), definition]),
  );
  return origins.map((origin) => {
    const { table, ancestors } = origin.schema;
    const family = [origin.definition, ...[table, ...ancestors].flatMap((one) => declaring.get(tableId(one)) ?? [])];
    const options = KEPT_OPTIONS.map((option) => [option, family.find((one) => one[option] !== undefined)?.[option]]);
    return { ...origin, definition: { ...origin.definition, ...(Object.fromEntries(options) as object) } };
  });
}

export function keptFieldsOf(draft: Draft, report: Report): KeptFields {
  const { name, fields, key, definition, settings } = draft;

  function fieldFor(
    option: (typeof KEPT_OPTIONS)[number],
    column: string | undefined,
    types: readonly FieldType[],
    ...below: string[]
  ): Field | undefined {
    if (column === undefined) return undefined;
    const field = fieldOfColumn(fields, column);
    const isWritten = field?.source.kind === 'column' && !field.source.generated && !key.includes(field);
    if (field && isWritten && !field.transform && types.includes(field.type)) return field;
    const fault = field ? `is not a plain column of type ${types.join(' or ')}` : 'is missing or hidden';
    const detail = `${quote(column)} ${fault}${option === 'softDelete' ? ', so no record is shown' : ''}.`;
    const stored = settings?.find((setting) => setting.definition[option] === definition[option]);
    const plain = columnNamed(draft.schema, column)
      ? { cause: `The column ${quote(column)} ${field ? fault : 'is hidden'}.` }
      : missingColumn(column, draft.schema);
    if (stored) addFlag(report, stored.name, { path: [option, ...below], detail: `The column ${detail}`, ...plain });
    else addMistake(report, name, option, `the column ${detail}`);
    return undefined;
  }

  const { softDelete, timestamps, lockVersion } = definition;
  const deleted = fieldFor('softDelete', softDelete, [...TIMES, 'boolean']);
  return {
    created: fieldFor('timestamps', timestamps?.created, TIMES, 'created'),
    updated: fieldFor('timestamps', timestamps?.updated, TIMES, 'updated'),
    lockVersion: fieldFor('lockVersion', lockVersion, ['integer', 'bigint']),
    deleted,
    isDeletedLost: softDelete !== undefined && !deleted,
  };
}

export function softDeleteScope({ deleted }: KeptFields): RuleInput[] {
  if (!deleted) return [];
  return [deleted.type === 'boolean' ? where([deleted.name], 'not_eq', true) : where([deleted.name], 'not_exist')];
}
