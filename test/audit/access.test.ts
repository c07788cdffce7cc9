import { all, is } from '../segments/kit.js';
import { startBackroom } from '../support/app.js';
import { LOG, logOf, STAFF } from './kit.js';

let backroom, api, log;
const as: any = {};
const READ = { can: ['read'] };
const AUDIT = { 'backroom.audit_events': READ, teams: READ };
const ROLES = {
  whole: { ...AUDIT, employees: READ },
  hiding: { ...AUDIT, employees: { ...READ, hidden: ['salary'] } },
  masking: { ...AUDIT, employees: { ...READ, masked: ['salary', 'iban'] } },
  scoped: { ...AUDIT, employees: { ...READ, scope: all(is('country', 'eq', 'DE')) } },
  barred: AUDIT,
  plain: { employees: READ },
};
const ORIGIN = { caller: { id: '1', email: 'ops@example.com', role: 'ops' } };

const record = (action, key, rest = {}) =>
  log.recordNow(ORIGIN, { action, resource: 'employees', keys: [key], ...rest });
const history = (client, key, parameters = '') =>
  client.get(`/api/resources/employees/records/${key}/history${parameters}`);

beforeAll(async () => {
  backroom = await startBackroom({ sql: STAFF, options: { writable: true } });
  api = backroom.api;
  ({ log } = logOf(backroom));
  for (const [name, permissions] of Object.entries(ROLES)) {
    expect((await api.post('/api/roles', { name, permissions })).status).toBe(201);
    as[name] = await backroom.as({ email: `${name}@example.com`, role: name });
  }
  await record('record.update', '1', { before: { name: 'Ad' }, after: { name: 'Ada' }, reason: 'typo' });
  await record('record.update', '1', { before: { salary: '41234' }, after: { salary: '51234' }, reason: 'raise' });
  await record('record.update', '1', {
    before: { born: null, salary: '51234', iban: null },
    after: { born: '1990-03-01', salary: '9999999999999999.9999', iban: 'FR7630006000011234567890189' },
  });
  await record('record.reveal', '1', { details: { field: 'salary' }, reason: 'call' });
  await record('action.run', '1', { details: { action: 'promote', input: { salary: '51234' } } });
  await record('record.update', '1', { resource: 'teams', before: { name: 'Card' }, after: { name: 'Cards' } });
  const paid = all(is('salary', 'eq', '51234'));
  await api.post('/api/resources/teams/query', { filter_group: all(is('employees', 'some', paid)) });
  await api.get('/api/resources/employees?sort=-salary&fields=team.name');
  await api.get('/api/resources/employees?search=51234');
  await api.get('/api/resources/teams?search=fraud');
  await api.get(`${LOG}?after.salary=51234`);
  await api.post('/api/views', { name: 'paid', resource: 'employees', query: { filter_group: paid } });
  await log.flush();
});
afterAll(() => backroom.stop());

describe('the log as a resource', () => {
  test('a role that reads everything sees all that an administrator does', async () => {
    const [{ last }] = await backroom.db.query('SELECT max(id) AS last FROM backroom.audit_events');
    const link = `${LOG}?id.lte=${last}&per_page=500`;
    const { text } = await as.whole.get(link);
    expect(text).toContain('41234');
    expect(text).toBe((await api.get(link)).text);
  });

  describe.each(['hiding', 'masking', 'scoped', 'barred'])('for the role %s', (role) => {
    test('only events that draw on nothing closed are shown', async () => {
      const { text, body } = await as[role].get(`${LOG}?per_page=500&sort=id&action.not_starts_with=auth.`);
      expect(text).not.toMatch(/salary|employees/);
      expect(body.data.map(({ values }) => values)).toMatchObject([
        { action: 'record.update', resource: 'teams', after: { name: 'Cards' } },
        { action: 'record.list', resource: 'teams', details: { query: { search: 'fraud' } } },
      ]);
    });

    test.each([
      { filter_group: all(is('after.salary', 'eq', '51234')) },
      { filter_group: all(is('before.salary', 'exist')) },
      { filter_group: all(is('details.query.search', 'eq', '51234')) },
      { search: 'raise' },
    ])('%j finds and counts nothing', async (query) => {
      expect((await as.whole.post(`${LOG}/count`, query)).body.count).toBeGreaterThan(0);
      expect((await as[role].post(`${LOG}/query`, query)).body.data).toEqual([]);
      expect((await as[role].post(`${LOG}/count`, query)).body).toEqual({ count: 0, accuracy: 'exact' });
    });

    test('a closed event cannot be opened, nor the status read', async () => {
      const [{ key }] = (await api.get(`${LOG}?reason=raise`)).body.data;
      expect((await as[role].get(`${LOG}/records/${key}`)).status).toBe(404);
      expect((await as[role].get('/api/audit/status')).status).toBe(403);
      expect((await as[role].post('/api/audit/verify')).status).toBe(403);
    });
  });

  test('without a grant there is no such resource', async () => {
    expect((await as.plain.get(LOG)).status).toBe(404);
    expect((await as.plain.get('/api/audit/status')).status).toBe(403);
    expect((await as.whole.get('/api/audit/status')).status).toBe(200);
  });
});

describe("a record's history", () => {
  test('needs only the right to read the record, and lists changes, reveals and actions newest first', async () => {
    expect((await history(as.plain, 1)).body.data).toMatchObject([
      { action: 'action.run', name: 'promote', changes: [] },
      { action: 'record.reveal', name: 'salary', reason: 'call' },
      { changes: [{ field: 'salary', after: '9999999999999999.9999' }, { field: 'iban' }, { after: '1990-03-01' }] },
      { changes: [{ field: 'salary', before: '41234', after: '51234' }] },
      { actor: 'ops@example.com', reason: 'typo', changes: [{ field: 'name', before: 'Ad', after: 'Ada' }] },
    ]);
  });

  test('leaves no trace of a hidden field, in entries or in cursors', async () => {
    const pages = [(await history(as.hiding, 1, '?per_page=1')).body];
    while (pages.at(-1).meta.next_cursor) {
      pages.push((await history(as.hiding, 1, `?per_page=1&cursor=${pages.at(-1).meta.next_cursor}`)).body);
    }
    expect(pages.map(({ meta }) => meta.next_cursor)).toEqual(['3', '2', null]);
    expect(pages.map(({ data }) => data[0].changes.map(({ field }) => field))).toEqual([
      [],
      ['iban', 'born'],
      ['name'],
    ]);
    expect(JSON.stringify(pages)).not.toMatch(/salary|51234|raise/);
  });

  test('masks what the record masks', async () => {
    expect((await history(as.masking, 1)).body.data[2].changes.slice(0, 2)).toEqual([
      { field: 'salary', before: '••••', after: '••••' },
      { field: 'iban', before: null, after: '•••• 0189' },
    ]);
  });

  test('does not exist outside the scope', async () => {
    expect((await history(as.scoped, 1)).body.code).toBe('unknown_record');
    expect((await history(as.barred, 1)).body.code).toBe('unknown_resource');
    expect((await history(as.scoped, 2)).body).toEqual({ data: [], meta: { next_cursor: null } });
  });

  test('leaves out an earlier record that had the same key', async () => {
    await record('record.delete', '3', { before: { name: 'Earlier' } });
    await record('record.create', '3', { after: { name: 'Cy' } });
    expect((await history(api, 3)).body.data).toMatchObject([
      { action: 'record.create', changes: [{ field: 'name', before: null, after: 'Cy' }] },
    ]);
  });

  test('shows an edit made through the API with every digit', async () => {
    await backroom.db.query(`INSERT INTO employees (id, salary) VALUES (9007199254740993, 1)`);
    const values = { salary: '9999999999999999.9999', born: '2024-03-01' };
    expect((await api.patch('/api/resources/employees/records/9007199254740993', { values })).status).toBe(200);
    expect((await history(as.plain, '9007199254740993')).body.data[0].changes).toEqual([
      { field: 'salary', before: '1.0000', after: values.salary },
      { field: 'born', before: null, after: values.born },
    ]);
  });

  test.each(['?cursor=x', '?cursor=99999999999999999999', '?per_page=0', '?per_page=501', '?other=1'])(
    'refuses %s',
    async (parameters) => expect((await history(api, 1, parameters)).status).toBe(400),
  );
});
