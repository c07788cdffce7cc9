import { CASES, startBackroom } from '../support/app.js';

const people = (name) =>
  `CREATE TABLE people (id integer PRIMARY KEY, name text); INSERT INTO people VALUES (1, '${name}')`;

describe.each(CASES)('a second source, $name', ({ apart }) => {
  let backroom;
  beforeAll(async () => {
    backroom = await startBackroom({ apart, sql: people('Ada'), sources: { billing: { sql: people('Bo') } } });
  });
  afterAll(() => backroom?.stop());

  it('has resources of its own, even where its tables have the same names', async () => {
    const names = async (resource) =>
      (await backroom.api.post(`/api/resources/${resource}/query`, {})).body.data.map(({ values }) => values.name);
    expect(await names('people')).toEqual(['Ada']);
    expect(await names('billing:people')).toEqual(['Bo']);
  });

  it('leaves the audit log readable as a resource', async () => {
    const { body } = await backroom.api.post('/api/resources/backroom.audit_events/query', {});
    expect(body.data.length).toBeGreaterThan(0);
  });
});
