import { snakeCase } from '../../../../catalog/draft/words.js';
import { columnFields } from '../../../../catalog/field-facts.js';
import type { Field, Resource } from '../../../../catalog/model.js';
import { quote } from '../../../../query/problem.js';
import { entityColumnOf } from '../../../core/writer/values/editable.js';
import { columnName, type Suggestion, suggestion } from './finding.js';

const CREATED = /^((created|inserted)(_(at|on|date|time))?|(create|creation)_(date|time)|date_created)$/;
const UPDATED =
  /^((last_)?(updated|modified)(_(at|on|date|time))?|(update|modification)_(date|time)|date_(updated|modified)|last_update)$/;
const DELETED_AT = /^((soft_)?(deleted|discarded|trashed)(_(at|on|date))?|date_deleted)$/;
const IS_DELETED = /^(is_)?(soft_)?(deleted|discarded|trashed)$/;
const LOCK_VERSION = /^(lock_version|row_version|opt_?lock(_version)?)$/;
/** In a log, such a column says what happened to another record. */
const LOG = /log_?entr(y|ies)$|(^|_)(logs?|audits?|histor(y|ies))$/;

const isTime = ({ type }: Field): boolean => type === 'timestamp' || type === 'date';

/** Leaves out the columns that TypeORM or the database looks after. */
function fieldNamed(resource: Resource, pattern: RegExp, fits: (field: Field) => boolean): Field | undefined {
  return columnFields(resource).find((field) => {
    if (!pattern.test(snakeCase(columnName(field))) || !fits(field) || field.transform) return false;
    const { isCreateDate, isUpdateDate, isDeleteDate, isVersion } = entityColumnOf(resource, field) ?? {};
    const isGenerated = field.source.kind === 'column' && field.source.generated;
    return ![isCreateDate, isUpdateDate, isDeleteDate, isVersion, isGenerated, resource.key.includes(field)].includes(
      true,
    );
  });
}

/** Whether it is a column that any table may have, and that says nothing about what a row is. */
export function isStamp(field: Field): boolean {
  if (LOCK_VERSION.test(snakeCase(columnName(field)))) return true;
  return isTime(field) && [CREATED, UPDATED].some((pattern) => pattern.test(snakeCase(columnName(field))));
}

export function deletionMarkOf(resource: Resource): Field | undefined {
  return (
    fieldNamed(resource, DELETED_AT, (field) => isTime(field) && field.nullable) ??
    fieldNamed(resource, IS_DELETED, ({ type }) => type === 'boolean')
  );
}

function softDeletion(resource: Resource): Suggestion[] {
  const field = deletionMarkOf(resource);
  if (!field || resource.kept?.deleted || resource.entity?.deleteDateColumn) return [];
  if (LOG.test(snakeCase(resource.table.name))) return [];
  const reason = `${quote(field.name)} looks like the mark of a deleted row. Rows that have it would be left out everywhere, and Delete would set it.`;
  return [
    suggestion('scope', resource, { field, subject: columnName(field), reason }, { softDelete: columnName(field) }),
  ];
}

function timestamps(resource: Resource): Suggestion[] {
  const [created, updated] = [CREATED, UPDATED].map((pattern) => fieldNamed(resource, pattern, isTime));
  if ((!created && !updated) || resource.kept?.created || resource.kept?.updated) return [];
  const parts = [
    created && `${quote(created.name)} when a record is created`,
    updated && `${quote(updated.name)} on every write`,
  ];
  const reason = `Backroom would set ${parts.filter(Boolean).join(', and ')}. Forms would no longer ask for ${created && updated ? 'them' : 'it'}.`;
  const columns = {
    ...(created && { created: columnName(created) }),
    ...(updated && { updated: columnName(updated) }),
  };
  return [suggestion('timestamps', resource, { field: updated ?? created, reason }, { timestamps: columns })];
}

function lockVersion(resource: Resource): Suggestion[] {
  const field = fieldNamed(resource, LOCK_VERSION, ({ type }) => type === 'integer' || type === 'bigint');
  if (!field || resource.kept?.lockVersion || resource.entity?.versionColumn) return [];
  const reason = `Backroom would raise ${quote(field.name)} with every change, so that the application cannot save over it from a stale copy.`;
  const column = columnName(field);
  return [suggestion('lock_version', resource, { field, subject: column, reason }, { lockVersion: column })];
}

/** These go by names and types alone. A partition or a child table follows its parent. */
export function keptColumns(resource: Resource): Suggestion[] {
  if (resource.ancestors.length > 0) return [];
  return [...softDeletion(resource), ...(resource.readOnly ? [] : [...timestamps(resource), ...lockVersion(resource)])];
}
