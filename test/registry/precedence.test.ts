import { clashingNames } from '../../src/cli/doctor/clashing-names.js';
import { Home } from '../../src/db/home.js';
import { and, where } from '../../src/index.js';
import { loadFixture } from '../compatibility/fixtures/load.js';
import { OPTIONS } from '../compatibility/fixtures/stored.js';
import { createHome, startBackroom } from '../support/app.js';
import { must } from '../support/small-business.js';
import { inRegion, inSegment, keysIn, registryOf, segment, SHOP, watchWarnings } from './kit.js';

const warnings = watchWarnings();
const charts = [{ name: 'In code', type: 'number', resource: 'customers' }];

async function serving(database, options, use) {
  warnings.length = 0;
  const backroom = await startBackroom({ database, options });
  await use(backroom.api, registryOf(backroom.api), backroom).finally(backroom.stop);
}

const originsOf = async (api) => (await must(api.get('/api/dashboards'))).data.map(({ origin }) => origin);
const clashes = (words) => warnings.filter((warning) => warning.includes(words)).map((text) => text.split(' ')[1]);

test('the code wins, and what it set aside comes back when it drops the name', async () => {
  const db = await createHome();
  await db.query(SHOP);
  const code = {
    resources: [{ table: 'customers', segments: [{ name: 'both', filter: inRegion('south') }] }],
    roles: [{ name: 'both', permissions: {} }],
    dashboards: [{ name: 'both', charts }],
  };
  const stored = {
    segments: segment('both'),
    roles: { name: 'both', permissions: { orders: { can: ['read'] } } },
    dashboards: { name: 'both', shared_with: ['*'], charts: [] },
  };
  try {
    await serving(db, {}, async (api) => {
      for (const [kind, body] of Object.entries(stored)) await must(api.post(`/api/${kind}`, body));
    });
    await serving(db, code, async (api, registry, { app, as }) => {
      expect(clashes('set aside')).toEqual(['segment', 'role', 'dashboard']);
      expect(await keysIn(api, { segment: 'both' })).toEqual(['3']);
      expect(await originsOf(api)).toEqual(['code']);
      for (const [kind, definition] of Object.entries(stored)) {
        const entry = await registry.entry(kind, 'both');
        expect(entry).toMatchObject({
          origin: 'code',
          set_aside: definition,
          clash: expect.stringContaining('set aside'),
        });
        const { change } = await must(registry.remove(kind, 'both'));
        expect((await registry.create(kind, definition)).body.code).toBe('declared_in_code');
        await must(registry.undo(change));
      }
      expect(await keysIn(api, { segment: 'both' })).toEqual(['3']);
      // A dashboard's own routes take any name, as they did in 0.1.0. The entry is another one.
      const colleague = await as({ email: 'colleague@example.com', role: 'admin' });
      const { id } = await must(colleague.post('/api/dashboards', { name: 'both', shared_with: ['*'] }));
      expect(await registry.entry('dashboards', 'both (2)')).toMatchObject({ origin: 'api', label: 'both' });
      await must(api.delete(`/api/dashboards/${id}`));

      const findings = await clashingNames(app.get(Home), code);
      expect(findings).toMatchObject([
        { message: expect.stringContaining('the dashboard both, the role both, the segment both') },
      ]);

      // As a command does that has no configuration.
      await serving(db, { jobs: false }, async (_, without) => {
        expect(await without.entry('segments', 'both')).toMatchObject({ origin: 'code', set_aside: stored.segments });
      });
      expect(await keysIn(api, { segment: 'both' })).toEqual(['3']);
    });
    await serving(db, {}, async (api) => {
      expect(await keysIn(api, { segment: 'both' })).toEqual(['1', '2']);
      expect(await originsOf(api)).toEqual(['api']);
      expect(await must(api.get('/api/roles/both'))).toMatchObject(stored.roles);
    });
  } finally {
    await db.drop();
  }
});

test('a clash that an upgrade finds stays as it was, and is flagged, until an administrator ends it', async () => {
  const { db, known } = await loadFixture('0.1.0');
  const declaring = (...names) => ({
    ...OPTIONS,
    resources: [{ table: 'customers', segments: names.map((name) => ({ name, filter: and(where('id', 'eq', 1)) })) }],
    dashboards: [{ name: 'Customers', charts }],
  });
  const STORED = ['5', '7', '8'];
  try {
    // A first start that runs no jobs may lack the code, and so cannot tell what clashes.
    await serving(db, { secret: OPTIONS.secret, jobs: false }, async () => {});
    await serving(db, declaring('per-request'), async (api) => {
      expect(clashes('stays in force')).toEqual(['segment', 'dashboard']);
      expect(await keysIn(api, { segment: 'per-request' })).toEqual(STORED);
    });
    await serving(db, declaring('per-request', 'scheduled'), async (api, registry) => {
      expect(await keysIn(api, { segment: 'scheduled' })).toEqual(['1']);
      expect(await keysIn(api, { segment: 'per-request' })).toEqual(STORED);
      expect(await originsOf(api)).toEqual(['code', 'api']);
      const flagged = { origin: 'api', set_aside: null, version: 1, clash: expect.stringContaining('stays in force') };
      expect(await registry.entry('segments', 'per-request')).toMatchObject(flagged);
      expect(await registry.entry('dashboards', 'Customers')).toMatchObject(flagged);

      const scoped = { name: 'scoped', permissions: { customers: { can: ['read'], scope: inSegment('per-request') } } };
      await must(registry.create('roles', scoped));
      const resting = (words) => ({
        code: 'has_dependents',
        dependents: expect.arrayContaining([
          expect.objectContaining({ name: 'scoped', detail: expect.stringContaining(words) }),
        ]),
      });
      expect((await registry.remove('segments', 'per-request')).body).toMatchObject(resting("on the code's segment"));

      await must(api.delete('/api/segments/per-request'));
      expect(await keysIn(api, { segment: 'per-request' })).toEqual(['1']);
      const [{ change }] = await registry.history('segments', 'per-request');
      expect((await registry.undo(change)).body).toMatchObject(resting('on the stored segment'));
      await must(registry.undo(change, { force: true }));
      expect(await keysIn(api, { segment: 'per-request' })).toEqual(STORED);

      await must(api.patch(`/api/dashboards/${known.dashboard}`, { name: 'Our customers' }));
      expect(await registry.list('dashboards')).toMatchObject([
        { name: 'Customers', origin: 'code', clash: null },
        { name: 'Our customers', origin: 'api', clash: null },
      ]);
    });
  } finally {
    await db.drop();
  }
});

test('an upgrade that declares nothing takes stock too, so code that comes later wins', async () => {
  const { db } = await loadFixture('0.1.0');
  const resources = [{ table: 'customers', segments: [{ name: 'per-request', filter: and(where('id', 'eq', 1)) }] }];
  try {
    await serving(db, { secret: OPTIONS.secret }, async () => {});
    await serving(db, { ...OPTIONS, resources }, async (api) => {
      expect(await keysIn(api, { segment: 'per-request' })).toEqual(['1']);
    });
  } finally {
    await db.drop();
  }
});
