import { where } from '../../src/index.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { publishedSchema, startBridge } from '../forest/kit.js';
import { CASES, startBackroom } from '../support/app.js';

/** Both sources have these tables. */
const tables = (name) => `
  CREATE TABLE people (id integer PRIMARY KEY, name text, nickname text);
  CREATE TABLE staff () INHERITS (people); ALTER TABLE staff ADD PRIMARY KEY (id);
  CREATE TABLE tags (id integer PRIMARY KEY);
  CREATE TABLE taggings (person_id integer REFERENCES people, tag_id integer REFERENCES tags, PRIMARY KEY (person_id, tag_id));
  INSERT INTO people VALUES (1, '${name}', 'n'); INSERT INTO staff VALUES (2, '${name} 2', 'n');
  INSERT INTO tags VALUES (1); INSERT INTO taggings VALUES (1, 1);`;

const group = (condition) => ({ conditional: 'and', expressions: [condition] });
const read = { can: ['read'] };
const tagCount = { type: 'bigint', sql: () => '(SELECT count(*) FROM tags)' };

describe.each(CASES)('two sources with tables of the same names, $name', ({ apart }) => {
  let backroom, api;
  beforeAll(async () => {
    ({ api } = backroom = await startBackroom({
      apart,
      sql: `${tables('Ada')} CREATE TABLE "billing:notes" (id integer PRIMARY KEY); INSERT INTO "billing:notes" VALUES (5)`,
      sources: { billing: { sql: tables('Bo') } },
      options: {
        resources: [
          { table: 'people', fields: { nickname: { secret: true } } },
          { table: 'billing:people', computed: { tag_count: tagCount } },
          { table: 'billing:notes', label: 'Odd' },
        ],
        roles: [
          {
            name: 'biller',
            permissions: { '*': read, people: { ...read, hidden: ['name'] }, tags: { can: [] }, taggings: { can: [] } },
          },
          { name: 'narrow', permissions: { 'billing:people': { ...read, scope: group(where('id', 'eq', 2)) } } },
        ],
      },
    }));
  });
  afterAll(() => backroom?.stop());

  const list = (as, resource, query = {}) => as.post(`/api/resources/${resource}/query`, query);
  const values = async (as, resource, query?) =>
    (await list(as, resource, query)).body.data.map((record) => record.values);

  it('keeps their rows and their secrets apart', async () => {
    expect(await values(api, 'staff')).toEqual([{ id: 2, name: 'Ada 2' }]);
    expect(await values(api, 'billing:staff')).toEqual([{ id: 2, name: 'Bo 2', nickname: 'n' }]);
    expect((await api.get('/api/resources/billing%3Astaff/records/2')).text).toContain('Bo 2');
  });

  it("leaves a table of the main source its name, even if that looks like another source's", async () => {
    expect(await values(api, 'billing:notes')).toEqual([{ id: 5 }]);
    const { data } = (await api.get('/api/resources')).body;
    expect(data.find(({ name }) => name === 'billing:notes')).toMatchObject({ label: 'Odd' });
  });

  it('applies the rights on a table to its own children, join tables and computed fields alone', async () => {
    const biller = await backroom.as({ email: 'biller@example.com', role: 'biller' });
    expect(await values(biller, 'staff')).toEqual([{ id: 2 }]);
    expect(await values(biller, 'billing:staff')).toEqual([{ id: 2, name: 'Bo 2', nickname: 'n' }]);
    expect(await values(biller, 'billing:people', { filter_group: group(where('tags', 'exist')) })).toEqual([
      { id: 1, name: 'Bo', nickname: 'n', tag_count: '1' },
    ]);

    const narrow = await backroom.as({ email: 'narrow@example.com', role: 'narrow' });
    expect(await values(narrow, 'billing:people')).toEqual([{ id: 2, name: 'Bo 2', nickname: 'n' }]);
    expect([(await list(narrow, 'people')).status, (await list(narrow, 'staff')).status]).toEqual([404, 404]);
  });

  it('names the source in the file of an export, and in its events', async () => {
    const { headers, text } = await api.post('/api/resources/billing:staff/export?format=csv', {});
    expect(text).toContain('Bo 2');
    expect(headers.get('content-disposition')).toMatch(/filename="?billing-staff-[\d-]+\.csv/);
    await backroom.app.get(AuditLog).flush();
    const events = await values(api, 'backroom.audit_events', {
      filter_group: group(where('action', 'starts_with', 'export')),
    });
    expect([...new Set(events.map(({ resource }) => resource))]).toEqual(['billing:staff']);
  });
});

test("Forest's collections are named without the colon, and related across sources", async () => {
  const bridge = await startBridge({
    sql: tables('Ada'),
    sources: {
      billing: {
        sql: `${tables('Bo')} CREATE TABLE bills (id int PRIMARY KEY, owner_id int); INSERT INTO bills VALUES (3, 1), (4, 2)`,
      },
    },
    options: {
      resources: [
        { table: 'people', relations: { bills: { kind: 'many', target: 'billing:bills', on: { id: 'owner_id' } } } },
        { table: 'billing:bills', relations: { owner: { kind: 'one', target: 'people', on: { owner_id: 'id' } } } },
      ],
    },
  });
  try {
    const { boss, standIn } = bridge;
    expect(publishedSchema(standIn).billing_bills.fields.owner).toMatchObject({ reference: 'people.id' });
    const filters = { field: 'owner:name', operator: 'equal', value: 'Ada' };
    expect(await boss.ids('/billing_bills', { filters })).toEqual(['3']);
    expect(await boss.ids('/people/1/relationships/bills')).toEqual(['3']);
    expect(await boss.ids('/billing_people/1/relationships/tags')).toEqual(['1']);
    const shown = await boss.get('/billing_bills/3');
    expect(shown.body.included[0].attributes.name).toBe('Ada');
  } finally {
    await bridge.stop();
  }
});
