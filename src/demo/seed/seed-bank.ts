import type { PoolClient } from 'pg';
import { DataSource, MigrationExecutor, type QueryRunner } from 'typeorm';
import { AddDocuments } from '../database/migrations/add-documents.js';
import { AddKeys } from '../database/migrations/add-keys.js';
import { CreateTables } from '../database/migrations/create-tables.js';
import { LinkTickets } from '../database/migrations/link-tickets.js';
import { copyRows } from './copy-rows.js';
import { type Plan, planBank } from './plan.js';
import { seedTables } from './tables.js';

const LARGEST_SCALE = 1000;

interface SeedOptions {
  readonly databaseUrl: string;
  /** 1 gives 200,000 transactions. */
  readonly scale: number;
  /** Counts each table's rows, then the steps named `indexes` and `statistics`. */
  readonly onProgress?: (progress: { table: string; done: number; total: number }) => void;
  /** When the bank's history ends. The same scale and time give the same rows. */
  readonly now?: Date;
}

type Report = NonNullable<SeedOptions['onProgress']>;

/** Makes and fills the bank's tables, unless that was done before. Gives the scale of the data that is there. */
export async function seedBank(options: SeedOptions): Promise<{ seeded: boolean; scale: number }> {
  const { databaseUrl, scale, onProgress = () => {}, now = new Date() } = options;
  if (!(scale > 0 && scale <= LARGEST_SCALE)) {
    throw new RangeError(`The scale must be a number above 0 and at most ${LARGEST_SCALE}, not ${scale}.`);
  }
  // `schema` keeps the list of applied migrations away from the bank's own tables.
  const source = new DataSource({
    type: 'postgres',
    url: databaseUrl,
    schema: 'demo',
    migrations: [CreateTables, AddKeys, LinkTickets, AddDocuments],
  });
  await source.initialize();
  const runner = source.createQueryRunner();
  try {
    // One transaction: an interrupted seed leaves nothing behind, so nothing ever has to be dropped.
    await runner.startTransaction();
    const earlier = await lockAndReadScale(runner);
    const migrations = new MigrationExecutor(source, runner);
    if (earlier !== undefined) {
      await migrations.executePendingMigrations();
      await runner.commitTransaction();
      return { seeded: false, scale: earlier };
    }
    await createTables(migrations);
    const tables = await load(runner, planBank(scale, now), onProgress);
    await step('indexes', onProgress, () => migrations.executePendingMigrations());
    await runner.query('INSERT INTO demo.seed (scale) VALUES ($1)', [scale]);
    await runner.commitTransaction();
    await step('statistics', onProgress, () => runner.query(`VACUUM ANALYZE ${tables.join(', ')}`));
    return { seeded: true, scale };
  } finally {
    await runner.release();
    await source.destroy();
  }
}

async function lockAndReadScale(runner: QueryRunner): Promise<number | undefined> {
  await runner.query(`
    SELECT pg_advisory_xact_lock(hashtext('demo.seed'));
    SET LOCAL search_path = public;
    SET LOCAL maintenance_work_mem = '128MB';
    CREATE SCHEMA IF NOT EXISTS demo;
    CREATE TABLE IF NOT EXISTS demo.seed (scale double precision NOT NULL)`);
  const rows = (await runner.query('SELECT scale FROM demo.seed')) as { scale: number }[];
  return rows[0]?.scale;
}

async function createTables(migrations: MigrationExecutor): Promise<void> {
  const [first] = await migrations.getPendingMigrations();
  try {
    if (first) await migrations.executeMigration(first);
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    throw new Error(`Cannot make the demo's tables: ${reason}. The demo needs a database of its own.`, {
      cause: error,
    });
  }
}

async function load(runner: QueryRunner, plan: Plan, report: Report): Promise<string[]> {
  const client = (await runner.connect()) as PoolClient;
  const loaded: string[] = [];
  for (const { name, total, rows, numbered } of seedTables(plan)) {
    await copyRows(client, name, rows, (done) => report({ table: name, done, total }));
    if (numbered) await runner.query(`SELECT setval(pg_get_serial_sequence($1, 'id'), $2)`, [name, total]);
    loaded.push(name);
  }
  return loaded;
}

async function step(name: string, report: Report, work: () => Promise<unknown>): Promise<void> {
  report({ table: name, done: 0, total: 1 });
  await work();
  report({ table: name, done: 1, total: 1 });
}
