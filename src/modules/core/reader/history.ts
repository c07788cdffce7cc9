import { Injectable } from '@nestjs/common';
import type { Field, Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { membersOf } from '../../../catalog/resolve/properties.js';
import { withoutSecrets } from '../../../catalog/secret-paths.js';
import { OverBudget } from '../../../db/byte-budget.js';
import type { TextRow } from '../../../db/database.js';
import { rethrowExplained } from '../../../db/errors.js';
import { Home } from '../../../db/home.js';
import { isoTime, sql, type Sql } from '../../../db/sql.js';
import { parseExactJson, stringifyExactJson, type Value } from '../../../query/exact-json.js';
import { limitExceeded } from '../../../query/limits.js';
import { executionOf, type Visit } from '../access/gate.js';
import { NOT_A_READ } from '../audit/event-table.js';
import { loggedKey } from '../audit/logged-key.js';
import { maskField } from './presenting/present.js';
import { Reader } from './reader.js';
import { sizeOfValues } from './value-size.js';

export interface HistoryEntry extends Pick<HistoryRow, 'occurred_at' | 'action' | 'actor' | 'reason' | 'name'> {
  readonly changes: { readonly field: string; readonly before: Value; readonly after: Value }[];
}

export interface HistoryPage {
  readonly data: HistoryEntry[];
  readonly meta: { readonly next_cursor: string | null };
}

const PER_PAGE = 25;
/** A larger page is read a few entries at a time. */
const IN_ONE_TRIP_BYTES = 1024 * 1024;

/** What one caller may see of a resource. */
interface VisibleProperties {
  readonly fields: readonly { readonly field: Field; readonly masked: boolean }[];
  readonly relations: readonly string[];
}

interface HistoryRow {
  /**
   * The entry's number, from the oldest. It counts only the entries that this caller sees, so no gap reveals a hidden
   * one.
   */
  readonly place: string;
  readonly occurred_at: string;
  readonly action: string;
  readonly actor: string | null;
  readonly reason: string | null;
  readonly name: string | null;
  readonly before: string | null;
  readonly after: string | null;
}

function visibleProperties(resource: Resource, context: ResolveContext): VisibleProperties {
  const members = [...membersOf(resource, context)];
  return {
    fields: members.flatMap(([, one]) => (one.kind === 'subject' ? { ...one.subject, masked: one.masked } : [])),
    relations: members.flatMap(([name, { kind }]) => (kind === 'relation' ? name : [])),
  };
}

/**
 * Selects the entries of one record, newest first. They are filtered here and not after paging, because a short page
 * would reveal that a change was hidden. They start at the record's creation, because earlier events with the same key
 * belong to another record.
 */
function selectHistory(
  resource: Resource,
  key: string,
  visible: VisibleProperties,
  page: { readonly before: string | undefined; readonly limit: number },
): Sql {
  const fields = sql`unnest(${visible.fields.map(({ field }) => field.name)}::text[]) f`;
  return sql`
    WITH keyed AS MATERIALIZED (
      SELECT id, occurred_at, action, actor, resource, reason, before, after, details FROM backroom.audit_events
      WHERE keys @> ARRAY[${loggedKey(key)}::text] AND ${NOT_A_READ}),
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

function toHistoryRow([place, occurred_at, action, ...rest]: TextRow): HistoryRow {
  const [actor = null, reason = null, name = null, before = null, after = null] = rest;
  return {
    place: place ?? '',
    occurred_at: occurred_at ?? '',
    action: action ?? '',
    actor,
    reason,
    name,
    before,
    after,
  };
}

function valuesOf(json: string | null): Map<string, Value> {
  return new Map(json === null ? [] : Object.entries(parseExactJson(json) as Record<string, Value>));
}

function presentEntry(row: HistoryRow, visible: VisibleProperties): HistoryEntry {
  const { occurred_at, action, actor, reason, name } = row;
  const [old, now] = [valuesOf(row.before), valuesOf(row.after)];
  const changes = visible.fields.flatMap(({ field, masked }) => {
    // An event may be older than the word that part of the value is a secret.
    const past = (values: Map<string, Value>): Value => withoutSecrets(field, values.get(field.name) ?? null);
    const [before, after] = [past(old), past(now)];
    if (stringifyExactJson(before) === stringifyExactJson(after)) return [];
    const show = (value: Value): Value => (masked ? maskField(field, value) : value);
    return { field: field.name, before: show(before), after: show(after) };
  });
  return { occurred_at, action, actor, reason, name, changes };
}

/** An entry with its number, from the oldest. */
export type PlacedEntry = HistoryEntry & { readonly place: string };

/**
 * A page ends early where its values would pass `mostBytes`. Only what the caller sees is counted, so its length tells
 * nothing of a hidden field.
 */
async function readPage(
  pieces: AsyncIterable<{ readonly rows: readonly TextRow[] }> | Iterable<{ readonly rows: readonly TextRow[] }>,
  visible: VisibleProperties,
  mostBytes: number,
): Promise<PlacedEntry[]> {
  const entries: PlacedEntry[] = [];
  let bytes = 0;
  for await (const { rows } of pieces) {
    for (const row of rows.map(toHistoryRow)) {
      const entry = presentEntry(row, visible);
      bytes += sizeOfValues([entry.reason, entry.changes]);
      if (bytes > mostBytes && entries.length > 0) return entries;
      entries.push({ ...entry, place: row.place });
    }
  }
  return entries;
}

/** Reads a record's history from the audit log. Past values are hidden and masked just as present ones are. */
@Injectable()
export class HistoryReader {
  constructor(
    private readonly reader: Reader,
    private readonly home: Home,
  ) {}

  async page(
    visit: Visit,
    resource: Resource,
    key: string,
    asked: { readonly per_page?: number; readonly cursor?: string },
  ): Promise<HistoryPage> {
    // The look-up refuses a caller who may not read the record now, logs the read, and returns the key in the canonical
    // form that events use.
    const record = await this.reader.lookup(visit, resource, key, []);
    const most = visit.context.limits.perPage;
    const perPage = asked.per_page ?? Math.min(PER_PAGE, most);
    if (perPage > most) throw limitExceeded('perPage', `A page holds ${most} entries at most.`);
    const entries = await this.entries(visit, resource, record.key, { before: asked.cursor, limit: perPage });
    const last = entries.at(-1)?.place ?? '1';
    return {
      data: entries.map((entry) => ({ ...entry, place: undefined })),
      meta: { next_cursor: last === '1' ? null : last },
    };
  }

  /** For a record that the visit has looked up. `key` is the one that the look-up gave. */
  async entries(
    visit: Visit,
    resource: Resource,
    key: string,
    page: { readonly before: string | undefined; readonly limit: number; readonly mostBytes?: number },
  ): Promise<PlacedEntry[]> {
    const visible = visibleProperties(resource, visit.context);
    const statement = selectHistory(resource, key, visible, page);
    const execution = executionOf(visit, { resource: resource.name, task: 'history' });
    const { pageBytes } = visit.context.limits;
    const mostBytes = Math.min(page.mostBytes ?? Infinity, pageBytes);
    return this.home
      .readText({ ...execution, mostBytes: IN_ONE_TRIP_BYTES }, statement)
      .then((rows) => readPage([{ rows }], visible, mostBytes))
      .catch((error: unknown) => {
        if (!(error instanceof OverBudget)) throw error;
        // An entry holds a row as it was and as it became, escaped as JSON.
        return this.home.transaction('READ ONLY', execution, (session) =>
          readPage(session.pieces(statement, 3 * pageBytes), visible, mostBytes),
        );
      })
      .catch(rethrowExplained(execution));
  }
}
