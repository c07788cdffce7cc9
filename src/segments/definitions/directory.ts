import type { Catalog, Resource, SegmentSource } from '../../catalog/model.js';
import { inside, type ResolveContext } from '../../catalog/resolve/context.js';
import { allOf, type Predicate } from '../../catalog/resolve/predicate.js';
import { resolveRule } from '../../catalog/resolve/rules.js';
import { resolveSearch } from '../../catalog/resolve/search.js';
import type { Limits } from '../../query/limits.js';
import { didYouMean, Problem, quote } from '../../query/problem.js';
import { listed } from './fixed-list.js';
import type { SegmentRow } from './segment-row.js';

export interface Segment {
  readonly row: SegmentRow;
  readonly resource: Resource;
  readonly source: SegmentSource;
}

export function unknownSegment(name: string, known: Iterable<string>, status: number, pointer?: string): Problem {
  return new Problem(status, 'unknown_segment', `There is no segment ${quote(name)}.`, {
    pointer,
    hint: didYouMean(name, known),
  });
}

/** An immutable snapshot of all segment definitions, paired with one catalog. What is derived from it can be cached. */
export class Directory {
  readonly rows: ReadonlyMap<string, SegmentRow>;

  constructor(
    rows: readonly SegmentRow[],
    readonly catalog: Catalog,
    readonly limits: Limits,
  ) {
    this.rows = new Map(rows.map((row) => [row.name, row]));
  }

  /** The directory as it would be with this row in it, to try a definition before it is saved. */
  with(row: SegmentRow): Directory {
    return new Directory([...this.rows.values(), row], this.catalog, this.limits);
  }

  /** False for a segment that only another version of the code declares. Instances of that version maintain it. */
  knows(row: SegmentRow): boolean {
    return row.origin === 'api' || this.catalog.segments.has(row.name);
  }

  segment(row: SegmentRow): Segment {
    const resource = this.catalog.resources.get(row.resource);
    if (!resource) throw new Problem(400, 'unknown_resource', `There is no resource ${quote(row.resource)}.`);
    if (resource.key.length === 0) {
      throw new Problem(400, 'no_key', `${quote(resource.name)} has no key, so it cannot have segments.`, {
        hint: 'Declare a key for it.',
      });
    }
    const source: SegmentSource | undefined =
      row.origin === 'code'
        ? this.catalog.segments.get(row.name)?.source
        : { kind: 'rule', rule: row.filter_group ? [{ kind: 'filter', filter: row.filter_group }] : [] };
    if (!source) throw new Problem(400, 'unknown_segment', `The code no longer declares ${quote(row.name)}.`);
    return { row, resource, source };
  }

  /** The row of a segment that a filter on `resource` names. */
  rowFor(
    name: string,
    resource: Resource,
    pointer?: string,
    visible: (row: SegmentRow) => boolean = () => true,
  ): SegmentRow {
    const row = this.rows.get(name);
    if (!row || !visible(row)) {
      const siblings = [...this.rows.values()].filter((other) => other.resource === resource.name && visible(other));
      throw unknownSegment(
        name,
        siblings.map((other) => other.name),
        400,
        pointer,
      );
    }
    if (row.resource === resource.name) return row;
    const detail = `${quote(name)} is a segment of ${quote(row.resource)}, not of ${quote(resource.name)}.`;
    throw new Problem(400, 'unknown_segment', detail, { pointer });
  }
}

/**
 * Resolves a segment's rule, in the segment's own time zone. If its keys come from a function, the rule is always true.
 */
export function ruleOf({ row, resource, source }: Segment, outer: ResolveContext): Predicate {
  const name = `segment ${quote(row.name)}`;
  if (outer.expanding.includes(name)) {
    const cycle = [...outer.expanding.slice(outer.expanding.indexOf(name)), name].join(' → ');
    throw new Problem(400, 'segment_cycle', `A segment cannot be built on itself: ${cycle}.`);
  }
  const context = { ...inside(outer, name), timeZone: row.time_zone };
  const rule = source.kind === 'rule' ? source.rule : [];
  return allOf([
    listed(row),
    resolveRule(rule, resource, context),
    resolveSearch(row.search ?? undefined, resource, context),
  ]);
}

/** Thrown when a member table was replaced after the directory was read. Load the directory again and retry. */
export class StaleDirectory extends Error {}
