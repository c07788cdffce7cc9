import { keyColumns } from '../../catalog/field-facts.js';
import type { Resource } from '../../catalog/model.js';
import type { MemberSet } from '../../catalog/resolve/predicate.js';
import { operandSignature } from '../../catalog/resolve/signature.js';
import { tableTopic } from '../../changes/subscriptions.js';
import { SCHEMA } from '../../db/home.js';
import type { Sort } from '../../query/ast.js';
import { attempt, Problem } from '../../query/problem.js';
import type { Directory, Segment } from '../definitions/directory.js';
import type { SegmentRow, SortList } from '../definitions/segment-row.js';
import { type Blueprint, blueprintOf, signatureOf, uniqueBy } from './blueprint.js';

/** A member table that may be read, and the blueprint that it was built to. */
export interface StoredSet {
  readonly members: MemberSet;
  readonly blueprint: Blueprint;
}

/**
 * A stored segment checked against the current catalog and definitions: either why it is broken, or what its next build
 * should be and which member table can be read meanwhile.
 */
export type Assessment =
  | { readonly problem: Problem }
  | {
      readonly problem?: undefined;
      readonly segment: Segment;
      /** The sorts that the next build is to carry, and its blueprint. */
      readonly sorts: SortList;
      readonly wanted: Blueprint;
      readonly stored: StoredSet | undefined;
    };

/** Each carried sort is one more index to build and keep. */
const MOST_SORTS = 8;

const assessments = new WeakMap<Directory, Map<SegmentRow, Assessment>>();

function capturedTables({ watches }: Blueprint): string[] {
  return watches.filter(({ captured }) => captured).map(({ topic }) => topic);
}

/** The sorts whose values the member table should hold. Any other sort still works, by reading the resource's table. */
function wantedSorts(directory: Directory, segment: Segment): SortList {
  const { row, resource } = segment;
  const carrying = (sort: readonly Sort[]): Blueprint | undefined =>
    sort.length > 0 ? attempt(() => blueprintOf(directory, segment, [sort])) : undefined;
  const own = [row.sort.length > 0 ? row.sort : resource.defaultSort, ...row.scope_sorts].filter(carrying);
  // Anyone can save a view, so its sort must not put a trigger on one more table.
  const captured = capturedTables(blueprintOf(directory, segment, own));
  const ofViews = row.view_sorts.filter((sort) => {
    const blueprint = carrying(sort);
    return blueprint && capturedTables(blueprint).every((topic) => captured.includes(topic));
  });
  return uniqueBy([...own, ...ofViews], (sort) => JSON.stringify(sort)).slice(0, MOST_SORTS);
}

function storedSet(directory: Directory, segment: Segment): StoredSet | undefined {
  const { members_table: name, built } = segment.row;
  if (name === null || !built) return undefined;
  const blueprint = attempt(() => blueprintOf(directory, segment, built.sorts));
  if (!blueprint || signatureOf(blueprint) !== built.signature) return undefined;
  if (blueprint.inputs.some(({ row }) => !storedSetOf(directory, row))) return undefined;
  const carries = blueprint.carried.map((operand, place) =>
    built.recollated?.includes(place) ? null : operandSignature(operand),
  );
  const table = { schema: SCHEMA, name };
  return { members: { table, carries, unordered: built.unordered, segment: segment.row.name }, blueprint };
}

function assessAfresh(directory: Directory, row: SegmentRow): Assessment {
  try {
    const segment = directory.segment(row);
    const sorts = wantedSorts(directory, segment);
    return { segment, sorts, wanted: blueprintOf(directory, segment, sorts), stored: storedSet(directory, segment) };
  } catch (error) {
    if (error instanceof Problem) return { problem: error };
    throw error;
  }
}

export function assess(directory: Directory, row: SegmentRow): Assessment {
  const known = assessments.get(directory) ?? new Map<SegmentRow, Assessment>();
  assessments.set(directory, known);
  const assessment = known.get(row) ?? assessAfresh(directory, row);
  known.set(row, assessment);
  return assessment;
}

export function storedSetOf(directory: Directory, row: SegmentRow): StoredSet | undefined {
  if (row.freshness === 'per_request') return undefined;
  const assessment = assess(directory, row);
  return assessment.problem ? undefined : assessment.stored;
}

/** The columns by which a change to one of the resource's rows leads back to the members of scheduled segments. */
export function linkColumnsOf(directory: Directory, resource: Resource): string[] {
  const topic = tableTopic(resource.table, false);
  const columns = new Set([
    ...keyColumns(resource),
    // Include the columns of every relation, so that a segment whose first build is just starting misses nothing.
    ...[...resource.relations.values()].flatMap(({ links }) => links.map(({ from }) => from)),
    ...[...directory.rows.values()].flatMap(
      (row) => (storedSetOf(directory, row) && row.subscriptions[topic]?.links) ?? [],
    ),
  ]);
  return [...columns];
}
