import { SELF, type Value } from '../../../../src/ui-contract';
import { resourceUrl } from '../../api/client';
import type { Resources } from '../../api/queries';
import type { Resource, Row } from '../../api/types';
import { allColumns, type Column, columnOf, columnsOf } from '../../list/columns';
import { recordName } from '../../values/keys';
import { textOf } from '../../values/value-view';

export type Values = Row['values'];

/** Names one record. */
export interface RecordRef {
  readonly resource: Resource;
  readonly key: string;
}

export function recordUrl({ resource, key }: RecordRef): string {
  return `${resourceUrl(resource.name)}/records/${encodeURIComponent(key)}`;
}

/** Every field, with a reference shown as its relation. A currency follows its first amount. */
export function recordColumns(resources: Resources, resource: Resource): Column[] {
  const names = allColumns(resource).flatMap((name) => {
    const column = columnOf(resources, resource, name);
    // A relation that cannot be shown still has the fields that hold it.
    if (!column) return resource.relations.find((relation) => relation.name === name)?.via ?? [];
    return column.currency ? [name, column.currency] : [name];
  });
  return columnsOf(resources, resource, names);
}

export function titleOf({ key }: RecordRef, values: Values | undefined): string {
  return recordName(key, textOf((values?.[SELF] as { label: Value } | undefined)?.label));
}
