import { randomBytes } from 'node:crypto';

/** Every row of every catalog that a change of ours could touch, with its version, and the server's slots. */
export async function catalogOf(db) {
  const catalogs = await db.query(`
    SELECT relname FROM pg_class WHERE relnamespace = 'pg_catalog'::regnamespace AND relkind = 'r'
      AND NOT relisshared AND relname !~ '^pg_statistic' ORDER BY 1`);
  const hashes = catalogs.map(
    ({ relname }) =>
      `SELECT '${relname}' AS name, count(*), sum(hashtext(concat(ctid, xmin)))::text AS hash FROM pg_catalog.${relname}`,
  );
  const slots = `SELECT 'slots', count(*), NULL FROM pg_replication_slots WHERE database = current_database()`;
  return db.query(`${[...hashes, slots].join(' UNION ALL ')} ORDER BY 1`);
}

/** Makes a role that may read the tables in `public` and do nothing else, and gives its URL at `url`. */
export async function readerOf(db, name = `reader_${randomBytes(4).toString('hex')}`) {
  const [{ database }] = await db.query('SELECT current_database() AS database');
  await db.query(`
    CREATE ROLE ${name} LOGIN PASSWORD 'reading';
    REVOKE CREATE, TEMPORARY ON DATABASE ${database} FROM PUBLIC;
    REVOKE CREATE ON SCHEMA public FROM PUBLIC;
    GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${name}`);
  return (url) => Object.assign(new URL(url), { username: name, password: 'reading' }).href;
}
