import type { RelatedList } from '../../../../src/ui-contract';
import type { Relation, Resource } from '../../api/types';
import { canPreset } from '../../list/new-button';
import { type RecordRef, recordUrl, type Values } from '../state/use-record';

/** One to-many relation of one record. */
export interface Tie {
  readonly record: RecordRef;
  readonly title: string;
  readonly relation: Relation;
  readonly target: Resource;
  readonly related: RelatedList;
}

export type ListLayout = NonNullable<Resource['presentation']['lists']>[number];

export function layoutOf({ presentation }: Resource, { name }: Relation): ListLayout | undefined {
  return presentation.lists?.find(({ relation }) => relation === name);
}

export function linkUrl({ record, relation }: Tie, targetKey: string): string {
  return `${recordUrl(record)}/relations/${encodeURIComponent(relation.name)}/${targetKey}`;
}

function referenceBack({ target, related }: Tie): readonly string[] {
  return target.relations.find(({ name, held_by }) => name === related.inverse && held_by === 'self')?.via ?? [];
}

/** A link changes whichever record holds it. A reference that cannot be NULL can be moved, but not ended. */
export function mayChange(tie: Tie, change: 'link' | 'unlink'): boolean {
  const { record, relation, target } = tie;
  if (relation.locked) return false;
  if (change === 'link' && target.key.length !== 1) return false;
  if (relation.held_by === 'join_table') return record.resource.can.includes('update');
  const fields = target.fields.filter(({ name }) => referenceBack(tie).includes(name));
  return (
    target.can.includes('update') && fields.some((field) => field.editable && (change === 'link' || field.nullable))
  );
}

/** What a new related record starts with, if it is the one that holds the reference and may be given it. */
export function presetOf(tie: Tie): Values | undefined {
  const { record, related, target } = tie;
  if (tie.relation.locked) return undefined;
  const isPickable = referenceBack(tie).length === 1 && record.resource.key.length === 1;
  const { inverse } = related;
  return inverse && isPickable && canPreset(target, inverse) ? { [inverse]: { key: record.key } } : undefined;
}
