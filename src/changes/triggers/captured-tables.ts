import { createHash } from 'node:crypto';
import type { Queryable } from '../../db/database.js';
import { sql } from '../../db/sql.js';
import { didYouMean, Problem, quote } from '../../query/problem.js';
import { cannotBeLive, capturedTopics, qualified, type Subscriptions } from '../subscriptions.js';
import { captureName } from './capture-function.js';

/** A captured table, or one of its partitions or children. */
export interface CapturedRelation {
  readonly topic: string;
  /** Quoted and qualified. */
  readonly name: string;
  readonly kind: string;
  /** It changes when the rows are replaced wholesale: by a restore, or by a rewrite of the table. */
  readonly storage: string;
  /** A partition gets its row trigger from its parent. */
  readonly inheritsTrigger: boolean;
  readonly columns: Readonly<Record<string, string>>;
  /** Our triggers on it, each with whether it is enabled. */
  readonly triggers: Readonly<Record<string, boolean>>;
  readonly mayCreateTrigger: boolean;
  readonly role: string;
}

/** For each topic, its own table first, then its partitions and child tables. A table that is gone is left out. */
export function inspectCapture(database: Queryable, topics: readonly string[]): Promise<CapturedRelation[]> {
  return database.query<CapturedRelation>(sql`
    WITH RECURSIVE tree(topic, capture, oid, depth) AS (
      SELECT topic, capture, to_regclass(topic)::oid, 0 FROM unnest(${topics}::text[], ${topics.map(captureName)}::text[]) s(topic, capture)
      UNION ALL SELECT topic, capture, inhrelid, depth + 1 FROM tree JOIN pg_inherits ON inhparent = tree.oid
    )
    SELECT topic, format('%I.%I', nspname, relname) AS name, relkind AS kind, c.oid || ' ' || relfilenode AS storage,
      depth > 0 AND relispartition AS "inheritsTrigger",
      (SELECT coalesce(json_object_agg(attname, format_type(atttypid, atttypmod)), '{}') FROM pg_attribute
       WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND depth = 0) AS columns,
      (SELECT coalesce(json_object_agg(tgname, tgenabled IN ('O', 'A') ORDER BY tgname), '{}') FROM pg_trigger t JOIN pg_proc p ON p.oid = tgfoid
       WHERE tgrelid = c.oid AND proname = capture AND pronamespace = 'backroom'::regnamespace) AS triggers,
      has_table_privilege(c.oid, 'TRIGGER') AS "mayCreateTrigger", quote_ident(current_user) AS role
    FROM tree JOIN pg_class c USING (oid) JOIN pg_namespace n ON n.oid = relnamespace
    ORDER BY topic, depth, c.oid`);
}

/**
 * A fingerprint that changes whenever writes may have slipped past the triggers: a partition was attached, a trigger
 * disabled or a table restored.
 */
export function captureState(relations: readonly CapturedRelation[], subscriptions: Subscriptions): string {
  const state = relations.flatMap(({ topic, storage, triggers, columns }) => {
    const subscription = subscriptions[topic];
    return subscription ? [[topic, storage, triggers, subscription.links.map((column) => columns[column])]] : [];
  });
  return createHash('sha256').update(JSON.stringify(state)).digest('base64url');
}

/**
 * A fingerprint of these tables' partitions, cheap enough to check on every read. Attaching or dropping a partition
 * adds or removes rows without firing any trigger.
 */
export async function partitionState(database: Queryable, parents: readonly string[]): Promise<string> {
  const [row] = await database.query<{ state: string }>(sql`
    WITH RECURSIVE tree(oid) AS (
      SELECT to_regclass(parent)::oid FROM unnest(${parents}::text[]) parent
      UNION SELECT inhrelid FROM pg_inherits JOIN tree ON inhparent = tree.oid
    )
    SELECT count(*) || ' ' || coalesce(sum(oid::bigint), 0) AS state FROM tree`);
  return row?.state ?? '';
}

/** Refuses a live rule whose tables cannot be captured, and says what it would take. */
export async function checkCapturable(database: Queryable, subscriptions: Subscriptions): Promise<void> {
  const topics = capturedTopics(subscriptions);
  if (topics.length === 0) return;
  const relations = await inspectCapture(database, topics);
  for (const { table, columns, links } of Object.values(subscriptions)) {
    if (!table) continue;
    if (table.schema === 'backroom') throw cannotBeLive(`${quote(table.name)} is one of Backroom's own tables`);
    const own = relations.find(({ topic }) => topic === qualified(table));
    if (!own) throw cannotBeLive(`there is no table ${quote(`${table.schema}.${table.name}`)}`, 'Check `dependsOn`.');
    const missing = (columns ?? links).find((column) => !Object.hasOwn(own.columns, column));
    if (missing !== undefined) {
      throw cannotBeLive(
        `${quote(own.name)} has no column ${quote(missing)}`,
        didYouMean(missing, Object.keys(own.columns)),
      );
    }
  }
  const other = relations.find(({ kind }) => kind !== 'r' && kind !== 'p');
  if (other) throw cannotBeLive(`${quote(other.name)} is not a local table, so its changes cannot be captured`);
  const denied = relations.filter(({ mayCreateTrigger }) => !mayCreateTrigger);
  if (denied[0]) {
    const grant = `GRANT TRIGGER ON ${denied.map(({ name }) => name).join(', ')} TO ${denied[0].role};`;
    throw new Problem(403, 'missing_grant', `A live segment needs the right to create triggers: ${grant}`, {
      hint: 'Run that as the owner of the tables, or make the segment `scheduled`.',
      grant,
    });
  }
}
