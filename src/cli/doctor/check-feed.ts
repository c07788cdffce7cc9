import { isSelected, type TableChoice } from '../../catalog/build/selection.js';
import type { TableName } from '../../catalog/model.js';
import { obstaclesTo, optionNeeded, publicationOf } from '../../changes/replication/publication.js';
import { readPublishedTables, readPublisher } from '../../changes/replication/published-tables.js';
import { connectForReplication, replicationClient } from '../../changes/replication/replication-client.js';
import type { Subscriptions } from '../../changes/subscriptions.js';
import { withoutJit } from '../../changes/tables/captured-tables.js';
import { describeError, sqlState, TOO_MANY_CONNECTIONS } from '../../db/errors.js';
import type { Source } from '../../db/source.js';
import { sql } from '../../db/sql.js';
import { failure, ok, some, type Verdict, warning } from './verdict.js';

interface LoggedTable extends TableName {
  readonly oid: number;
  /** Quoted and qualified. */
  readonly quoted: string;
  readonly partitioned: boolean;
  readonly readable: boolean;
}

const ONLY_WHAT_IS_READ =
  'Leave out the tables that no live rule will read: a published table needs its key at all times.';

const sentence = (clause: string): string => `${clause.charAt(0).toUpperCase()}${clause.slice(1)}.`;

/** What the publication leaves out that could be added safely, and the tables whose writes it makes fail. */
async function survey(source: Source, choice: TableChoice): Promise<{ addable: string[]; unwritable: string[] }> {
  const [catalogs, publication] = [withoutJit(source), publicationOf(source)];
  const logged = await catalogs.query<LoggedTable>(sql`
    SELECT c.oid, nspname AS schema, relname AS name, format('%I.%I', nspname, relname) AS quoted, relkind = 'p' AS partitioned,
      has_schema_privilege(n.oid, 'USAGE') AND has_any_column_privilege(c.oid, 'SELECT') AS readable
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p') AND relpersistence = 'p' AND nspname !~ '^(pg_|information_schema$|backroom$)' ORDER BY 4`);
  const publisher = await readPublisher(catalogs, publication);
  const facts = await readPublishedTables(
    catalogs,
    publication,
    publisher,
    logged.map(({ oid }) => oid),
  );
  const factsOf = new Map(facts.map((table) => [table.oid, table]));
  const tables = logged.flatMap((table) =>
    [factsOf.get(table.oid) ?? []].flat().map((more) => ({ ...table, ...more })),
  );
  const leaves = tables.filter(({ partitioned }) => !partitioned);
  const isAddable = (table: (typeof tables)[number]): boolean => {
    const parts = table.partitioned ? leaves.filter(({ ancestors }) => ancestors.includes(table.oid)) : [table];
    return parts.some(({ published }) => !published) && parts.every(({ hasIdentity }) => hasIdentity);
  };
  const sendsUpdates = !(publisher.omits.includes('update') && publisher.omits.includes('delete'));
  return {
    addable: tables
      .filter((table) => table.readable && table.ancestors.length === 0 && isSelected(table, false, choice))
      .filter(isAddable)
      .map(({ quoted }) => quoted),
    unwritable: leaves
      .filter((table) => sendsUpdates && table.published && !table.hasIdentity)
      .map(({ quoted }) => quoted),
  };
}

/** A slot of ours that is in use counts as free, since the next consumer takes its place. */
async function slots(source: Source): Promise<Verdict[]> {
  const rooms = await source.query<{ setting: string; most: number; used: number }>(sql`
    SELECT setting, current_setting(setting)::integer AS most, used::integer FROM (VALUES
      ('max_replication_slots', (SELECT count(*) FROM pg_replication_slots)),
      ('max_wal_senders', (SELECT count(*) FROM pg_stat_replication))) rooms(setting, used)
    WHERE NOT EXISTS (SELECT FROM pg_replication_slots
      WHERE temporary AND database = current_database() AND starts_with(slot_name, 'backroom'))`);
  return rooms
    .filter(({ most, used }) => used >= most)
    .map(({ setting, most }) => ({
      ...failure(`\`${setting}\` is ${most}, and Backroom needs one more. A change to it needs a restart.`),
      statements: [`ALTER SYSTEM SET ${setting} = ${most + 4};`],
    }));
}

/** Opens a replication connection, and makes no slot. `slots` has already said whether there is room for one. */
async function replicationConnection(source: Source): Promise<Verdict[]> {
  const client = replicationClient(source.poolOptions).on('error', () => undefined);
  try {
    await connectForReplication(client);
    return [];
  } catch (error) {
    return sqlState((error as Error).cause) === TOO_MANY_CONNECTIONS ? [] : [failure(describeError(error))];
  } finally {
    void client.end();
  }
}

async function standbyFeedback(source: Source): Promise<Verdict[]> {
  const silent = await source.query(
    sql`SELECT WHERE pg_is_in_recovery() AND NOT current_setting('hot_standby_feedback')::boolean`,
  );
  return silent.map(() => ({
    ...warning('It is a standby with no feedback, so a vacuum on the primary may end the slot.'),
    statements: ['ALTER SYSTEM SET hot_standby_feedback = on;', 'SELECT pg_reload_conf();'],
  }));
}

/** Whether a source apart can be followed by logical replication, for the live segments that there are and for new ones. */
export async function checkFeed(source: Source, wanted: Subscriptions, choice: TableChoice): Promise<Verdict[]> {
  const { name, exists } = await readPublisher(source, publicationOf(source));
  const { addable, unwritable } = await survey(source, choice);
  const listed = addable.map((table) => `ONLY ${table}`).join(', ');
  const create = `CREATE PUBLICATION ${name}${listed && ` FOR TABLE ${listed}`};`;
  const obstacles = await obstaclesTo(source, exists ? wanted : {});
  const faults: Verdict[] = [
    ...obstacles.map(({ reason, statements }) =>
      statements[0]?.startsWith('CREATE PUBLICATION')
        ? { ...failure(`${sentence(reason)} ${ONLY_WHAT_IS_READ}`), statements: [create] }
        : { ...failure(sentence(reason)), statements },
    ),
    ...(await slots(source)),
  ];
  if (source.traits.publication === undefined && Object.keys(wanted).length === 0) {
    const statements = faults.flatMap(({ statements = [] }) => statements);
    // Past the missing option, an obstacle with no statement is one that these steps would not remove.
    const lasting = obstacles.find(
      ({ reason, statements }) => statements.length === 0 && reason !== optionNeeded(source),
    );
    const steps = `${statements.length > 0 ? 'run this, and ' : ''}give Backroom the publication ${name}`;
    const advice = lasting ? sentence(lasting.reason) : `For live ones, ${steps}.`;
    return [
      { ...ok(`It is not followed, so its segments are scheduled. ${advice}`), statements: lasting ? [] : statements },
    ];
  }
  if (faults.length === 0) faults.push(...(await replicationConnection(source)));
  const remarks = await standbyFeedback(source);
  if (exists && faults.length === 0 && addable.length > 0)
    remarks.push(ok(`The publication leaves out ${some(addable)}, which no live rule reads.`));
  if (unwritable.length > 0) {
    remarks.push({
      ...warning(`PostgreSQL refuses to update or delete in ${some(unwritable)}: published, with no replica identity.`),
      statements: unwritable.map((table) => `ALTER TABLE ${table} REPLICA IDENTITY FULL;`),
    });
  }
  return [...(faults.length > 0 ? faults : [ok(`It can be followed through the publication ${name}.`)]), ...remarks];
}
