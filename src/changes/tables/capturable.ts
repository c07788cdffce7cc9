import { tableId } from '../../catalog/introspect/schema.js';
import type { Queryable } from '../../db/database.js';
import { didYouMean, Problem, quote } from '../../query/problem.js';
import { cannotBeLive, capturedTopics, type Subscription, type Subscriptions } from '../subscriptions.js';
import { type CapturedRelation, inspectCapture } from './captured-tables.js';

function checkColumns({ name, columns: present }: CapturedRelation, { columns, links }: Subscription): void {
  const missing = (columns ?? links).find((column) => !Object.hasOwn(present, column));
  if (missing !== undefined)
    throw cannotBeLive(`${quote(name)} has no column ${quote(missing)}`, didYouMean(missing, Object.keys(present)));
  const virtual = links.find((column) => present[column]?.inputs);
  if (virtual !== undefined)
    throw cannotBeLive(
      `it joins ${quote(name)} by ${quote(virtual)}, a virtual column, whose changes cannot be captured`,
    );
}

/** Refuses a live rule whose tables cannot be captured in any way. Otherwise gives those tables, with their children. */
export async function capturableTables(database: Queryable, subscriptions: Subscriptions): Promise<CapturedRelation[]> {
  const topics = capturedTopics(subscriptions);
  if (topics.length === 0) return [];
  const relations = await inspectCapture(database, topics);
  for (const subscription of Object.values(subscriptions)) {
    const { table } = subscription;
    if (!table) continue;
    if (table.schema === 'backroom') throw cannotBeLive(`${quote(table.name)} is one of Backroom's own tables`);
    const own = relations.find(({ topic }) => topic === tableId(table));
    if (!own) throw cannotBeLive(`there is no table ${quote(`${table.schema}.${table.name}`)}`, 'Check `dependsOn`.');
    checkColumns(own, subscription);
  }
  const other = relations.find(({ kind }) => kind !== 'r' && kind !== 'p');
  if (other) throw cannotBeLive(`${quote(other.name)} is not a local table, so its changes cannot be captured`);
  // A policy may read other tables, the clock or a setting, so a row can come into view without any write to it.
  const secured = relations.find(({ hidesRows }) => hidesRows);
  if (secured) {
    throw cannotBeLive(
      `row-level security hides rows of ${quote(secured.name)} from ${secured.role}, and which ones cannot be followed`,
      'Give the role a policy `USING (true)` there, or make the segment `scheduled`.',
    );
  }
  return relations;
}

/** Refuses a live rule whose tables cannot be given triggers, and says what it would take. */
export async function checkCapturable(database: Queryable, subscriptions: Subscriptions): Promise<void> {
  const denied = (await capturableTables(database, subscriptions)).filter(({ mayCreateTrigger }) => !mayCreateTrigger);
  if (denied[0]) {
    const grant = `GRANT TRIGGER ON ${denied.map(({ name }) => name).join(', ')} TO ${denied[0].role};`;
    throw new Problem(403, 'missing_grant', `A live segment needs the right to create triggers: ${grant}`, {
      hint: 'Run that as the owner of the tables, or make the segment `scheduled`.',
      grant,
    });
  }
}
