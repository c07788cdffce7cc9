import { createSource, startBackroom } from '../support/app.js';
import { download, pdf, sha256 } from './kit.js';

const FILE = pdf(2_500_000);
const RESOURCES = ['plain', 'narrow', 'seen', 'parted', 'parent'];
let db, role, backroom;

beforeAll(async () => {
  db = await createSource('', false);
  role = `${db.name}_reader`;
  await db.query(`
    CREATE TABLE plain (id int PRIMARY KEY, scan bytea);
    CREATE TABLE narrow (LIKE plain INCLUDING ALL); CREATE VIEW seen AS SELECT * FROM plain;
    CREATE TABLE parted (LIKE plain INCLUDING ALL) PARTITION BY RANGE (id); CREATE TABLE part PARTITION OF parted DEFAULT;
    CREATE TABLE parent (LIKE plain INCLUDING ALL); CREATE TABLE child () INHERITS (parent);
    CREATE ROLE ${role} LOGIN PASSWORD 'reader';
    GRANT SELECT ON plain, seen, parted, parent TO ${role}; GRANT SELECT (id, scan) ON narrow TO ${role}`);
  for (const table of ['plain', 'narrow', 'parted', 'child']) await db.query(`INSERT INTO ${table} VALUES (1)`);
  const url = Object.assign(new URL(db.url), { username: role, password: 'reader' }).href;
  const options = { databaseUrl: url, jobs: false, resources: [{ table: 'seen', key: ['id'] }] };
  backroom = await startBackroom({ database: db, apart: true, published: false, options });
});
afterAll(async () => {
  await backroom?.stop();
  await db.query(`DROP OWNED BY ${role}; DROP ROLE ${role}`);
  await db.drop();
});

test.each(RESOURCES)('the version of long bytes in `%s` follows their last byte', async (name) => {
  const record = `/api/resources/${name}/records/1`;
  for (const file of [FILE, Buffer.concat([FILE.subarray(0, -5), Buffer.from('other')])]) {
    await db.query(`UPDATE ${name} SET scan = $1`, [file]);
    const { cut } = (await backroom.api.get(`${record}?previews=bytes`)).body;
    expect(cut).toEqual({ scan: { size: file.length, version: `${file.length}-${sha256(file).slice(0, 16)}` } });
    expect(sha256((await download(backroom.api, `${record}/documents/scan`)).bytes)).toBe(sha256(file));
  }
});
