import { randomUUID } from 'node:crypto';
import type { Caller } from '../../../catalog/model.js';
import type { HomeQueryable } from '../../../db/home.js';
import { isoTime, sql } from '../../../db/sql.js';
import { stringifyExactJson } from '../../../query/exact-json.js';
import { isSameJson } from '../saves/previous.js';
import type { Change, Kind, Reference } from './kind.js';

export interface VersionRow extends Reference {
  readonly id: number;
  /** Shared by the versions that were saved together. */
  readonly change: string;
  /** The change that this one took back. */
  readonly undoes: string | null;
  readonly version: number;
  readonly before: object | null;
  readonly after: object | null;
  readonly author: string;
  readonly changed_at: string;
}

export type LatestVersion = Pick<VersionRow, 'kind' | 'name' | 'version' | 'author' | 'changed_at'>;

export interface VersionFilter extends Partial<Reference> {
  readonly change?: string;
  /** Only versions with a lower id. */
  readonly before?: number;
  readonly limit?: number;
}

/** Makes changes to the registry wait for each other, on every instance. Take it before any other lock. */
export async function lockRegistry(transaction: HomeQueryable): Promise<void> {
  await transaction.query(sql`SELECT pg_advisory_xact_lock(hashtextextended('backroom.registry', 0))`);
}

/**
 * Adds changes to the history, and gives their id. The transaction must hold `lockRegistry`. An entry that was stored
 * before it had a history counts as version 1.
 */
export async function addVersions(
  transaction: HomeQueryable,
  { email: author }: Caller,
  changes: readonly Change[],
  undoes: string | null = null,
): Promise<string> {
  const change = randomUUID();
  const text = (definition: object | undefined): string | null => (definition ? stringifyExactJson(definition) : null);
  await transaction.query(sql`
    INSERT INTO backroom.definition_versions (change, undoes, author, kind, name, before, after, version)
    SELECT ${change}, ${undoes}, ${author}, kind, name, before::json, after::json, 1 + coalesce(
      (SELECT max(version) FROM backroom.definition_versions old WHERE (old.kind, old.name) = (made.kind, made.name)),
      (before IS NOT NULL)::int)
    FROM unnest(
      ${changes.map(({ kind }) => kind.name)}::text[], ${changes.map(({ name }) => name)}::text[],
      ${changes.map(({ before }) => text(before))}::text[], ${changes.map(({ after }) => text(after))}::text[]
    ) made(kind, name, before, after)`);
  return change;
}

/** For a route that saves and logs a change by itself. If the entry's name changes, one goes and another comes. */
export async function addVersion<Definition extends object>(
  transaction: HomeQueryable,
  author: Caller,
  kind: Kind<Definition>,
  ...versions: [before: Definition | undefined, after: Definition | undefined]
): Promise<void> {
  const [before, after] = versions.map((one) => one && (kind.normalize?.(one) ?? one));
  if (isSameJson(before, after)) return;
  const [was, is] = [before, after].map((one) => one && kind.identify(one).name);
  const changes = [...new Set([was ?? [], is ?? []].flat())].map((name) => ({
    kind,
    name,
    before: name === was ? before : undefined,
    after: name === is ? after : undefined,
  }));
  await addVersions(transaction, author, changes);
}

export function readLatestVersions(home: HomeQueryable): Promise<LatestVersion[]> {
  return home.query<LatestVersion>(sql`
    SELECT DISTINCT ON (kind, name) kind, name, version, author, ${isoTime('changed_at')} AS changed_at
    FROM backroom.definition_versions ORDER BY kind DESC, name DESC, version DESC`);
}

/** The newest first. */
export function readVersions(home: HomeQueryable, filter: VersionFilter): Promise<VersionRow[]> {
  const { kind = null, name = null, change = null, before = null, limit = null } = filter;
  return home.query<VersionRow>(sql`
    SELECT id, change, undoes, kind, name, version, before, after, author, ${isoTime('changed_at')} AS changed_at
    FROM backroom.definition_versions
    WHERE coalesce(kind = ${kind}, true) AND coalesce(name = ${name}, true)
      AND coalesce(change::text = ${change}, true) AND coalesce(id < ${before}::bigint, true)
    ORDER BY id DESC LIMIT ${limit}`);
}
