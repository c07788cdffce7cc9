import type { z } from 'zod';
import { freshnessOn } from '../../../catalog/external.js';
import type { Catalog } from '../../../catalog/model.js';
import { type FilterGroup, sortsOf } from '../../../query/ast.js';
import type { Directory } from '../../../segments/definitions/directory.js';
import { defaultInterval, type SegmentRow, type SegmentSpec } from '../../../segments/definitions/segment-row.js';
import { draftRow } from '../../../segments/definitions/segment-table.js';
import { isSameJson } from '../../core/saves/previous.js';
import type { segmentDefinitionSchema } from './segment-schemas.js';

/** A segment as the registry holds it. */
export type SegmentDefinition = z.infer<typeof segmentDefinitionSchema>;

type Sent = Pick<SegmentSpec, 'name' | 'resource'> & {
  readonly [Key in keyof SegmentSpec]?: Key extends 'sort' ? SegmentDefinition['sort'] : SegmentSpec[Key] | null;
};

/** What was sent, with `current` or the defaults for what was not. */
export function specOf(sent: Sent, current?: SegmentSpec): SegmentSpec {
  const freshness = sent.freshness ?? current?.freshness ?? 'scheduled';
  const { name, resource, label, filter_group, search, sort, time_zone, shared_with } = { ...current, ...sent };
  const kept =
    current && current.every_seconds !== defaultInterval(current.freshness) ? current.every_seconds : undefined;
  return {
    name,
    resource,
    label: label ?? null,
    filter_group: filter_group ?? null,
    search: search ?? null,
    sort: sortsOf(sort),
    time_zone: time_zone ?? 'UTC',
    freshness,
    every_seconds: sent.every_seconds ?? kept ?? defaultInterval(freshness),
    shared_with: shared_with ?? null,
  };
}

export function suitedTo({ resources }: Catalog, spec: SegmentSpec): SegmentSpec {
  return { ...spec, freshness: freshnessOn(resources.get(spec.resource), spec.freshness) };
}

/** Leaves out each default. */
export function definitionOf(spec: SegmentSpec): SegmentDefinition {
  const { name, resource, label, filter_group, search, sort, time_zone, freshness, every_seconds, shared_with } = spec;
  return {
    name,
    resource,
    ...(label !== null && label !== name && { label }),
    filter_group: filter_group ?? { conditional: 'and', expressions: [] },
    ...(search !== null && { search }),
    ...(sort.length > 0 && { sort }),
    ...(time_zone !== 'UTC' && { time_zone }),
    ...(freshness !== 'scheduled' && { freshness }),
    ...(freshness !== 'per_request' && every_seconds !== defaultInterval(freshness) && { every_seconds }),
    ...(shared_with && { shared_with: [...shared_with] }),
  };
}

/** A list is somebody's data, and the code's segments are not stored. */
export function isStored({ origin, list }: SegmentRow): boolean {
  return origin === 'api' && !list;
}

/** A rule from the code can be shown when it is made of filters alone. */
export function filterOf({ segments }: Catalog, row: SegmentRow): FilterGroup | null {
  const source = row.origin === 'code' ? segments.get(row.name)?.source : undefined;
  if (source?.kind !== 'rule') return row.filter_group;
  const filters = source.rule.flatMap((step) => (step.kind === 'filter' ? step.filter : []));
  if (filters.length < source.rule.length) return null;
  return filters.length === 1 && filters[0] ? filters[0] : { conditional: 'and', expressions: filters };
}

/** The row that a definition has, or would have. */
export function rowOf({ rows, catalog }: Directory, definition: SegmentDefinition): SegmentRow {
  const [row, spec] = [rows.get(definition.name), specOf(definition)];
  const isSame =
    row && !row.list && isSameJson(definitionOf({ ...row, filter_group: filterOf(catalog, row) }), definition);
  return isSame ? row : draftRow(spec);
}
