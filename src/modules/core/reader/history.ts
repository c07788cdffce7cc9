import type { Field, Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { membersOf } from '../../../catalog/resolve/properties.js';
import { sql, type Sql } from '../../../db/sql.js';
import { parseExactJson, stringifyExactJson, type Value } from '../../../query/exact-json.js';
import type { History } from '../../features/audit/audit-schemas.js';
import { isoTime } from '../audit/event-table.js';
import { loggedKey } from '../audit/logged-key.js';
import { maskField } from './present.js';

/** What one caller may see of a resource. */
export interface VisibleProperties {
  readonly fields: readonly { readonly field: Field; readonly masked: boolean }[];
  readonly relations: readonly string[];
}

export interface HistoryRow {
  /** Counts only the entries that this caller sees, from the oldest, so that it says nothing of the others. */
  readonly place: string;
  readonly occurred_at: string;
  readonly action: string;
  readonly actor: string | null;
  readonly reason: string | null;
  readonly name: string | null;
  readonly before: string | null;
  readonly after: string | null;
}

export function visibleProperties(resource: Resource, context: ResolveContext): VisibleProperties {
  const members = [...membersOf(resource, context)];
  return {
    fields: members.flatMap(([, one]) => (one.kind === 'subject' ? { ...one.subject, masked: one.masked } : [])),
    relations: members.flatMap(([name, { kind }]) => (kind === 'relation' ? name : [])),
  };
}

/**
 * The entries of one record, newest first. They are chosen here, not after paging, or a short page would tell of a
 * hidden change. They start at the record's creation, since an earlier holder of its key was another record.
 */
export function selectHistory(
  resource: Resource,
  key: string,
  visible: VisibleProperties,
  page: { readonly before: string | undefined; readonly limit: number },
): Sql {
  const fields = sql`unnest(${visible.fields.map(({ field }) => field.name)}::text[]) f`;
  // The list of actions is that of the index audit_events_history_idx, which serves this.
  return sql`
    WITH keyed AS MATERIALIZED (
      SELECT id, occurred_at, action, actor, resource, reason, before, after, details FROM backroom.audit_events
      WHERE keys @> ARRAY[${loggedKey(key)}::text] AND action NOT IN ('record.list', 'record.related', 'record.read', 'export')),
    own AS (SELECT * FROM keyed WHERE resource = ${resource.name}),
    seen AS (
      SELECT *, row_number() OVER (ORDER BY id) AS place FROM own
      WHERE id >= ALL (SELECT id FROM own WHERE action = 'record.create') AND CASE
        WHEN action = 'record.update'
          THEN EXISTS (SELECT FROM ${fields} WHERE (before -> f)::text IS DISTINCT FROM (after -> f)::text)
        WHEN action = 'record.reveal' THEN details ->> 'field' IN (SELECT f FROM ${fields})
        WHEN action IN ('record.link', 'record.unlink') THEN details ->> 'relation' = ANY(${visible.relations}::text[])
        ELSE action ~ '^(record[.](create|delete)$|action[.]|approval[.])' END)
    SELECT place::text, ${isoTime('occurred_at')} AS occurred_at, action, actor, reason,
      details ->> CASE WHEN action = 'record.reveal' THEN 'field' WHEN action ~ 'link$' THEN 'relation' ELSE 'action' END AS name,
      before::text, after::text
    FROM seen WHERE coalesce(place < ${page.before ?? null}::bigint, true) ORDER BY seen.place DESC LIMIT ${page.limit}`;
}

function valuesOf(json: string | null): Map<string, Value> {
  return new Map(json === null ? [] : Object.entries(parseExactJson(json) as Record<string, Value>));
}

export function presentEntry(row: HistoryRow, visible: VisibleProperties): History['data'][number] {
  const { occurred_at, action, actor, reason, name } = row;
  const [old, now] = [valuesOf(row.before), valuesOf(row.after)];
  const changes = visible.fields.flatMap(({ field, masked }) => {
    const [before, after] = [old.get(field.name) ?? null, now.get(field.name) ?? null];
    if (stringifyExactJson(before) === stringifyExactJson(after)) return [];
    const show = (value: Value): Value => (masked ? maskField(field, value) : value);
    return { field: field.name, before: show(before), after: show(after) };
  });
  return { occurred_at, action, actor, reason, name, changes };
}
