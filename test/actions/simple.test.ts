import { and, where } from '../../src/index.js';
import { must } from '../support/small-business.js';
import { until } from '../support/waiting.js';
import { outcomes } from './kit.js';
import { entryOf, offered, run, startAccounts } from './simple-kit.js';

let bank;
beforeAll(async () => (bank = await startAccounts()));
afterAll(() => bank.stop());

const FREEZE = [{ field: 'state', value: 'frozen' }];
const named = async (who, name) => (await offered(who)).find((action) => action.name === name);
const approve = (who, { id }) => who.post(`/api/approvals/${id}/approve`, {});
const asking = (field, question = {}) => ({ form: [{ name: 'x', ...question }], set: [{ field, answer: 'x' }] });

describe('a simple action', () => {
  test('sets a locked field to a constant, and others to answers, the user, the time and NULL', async () => {
    await bank.define({
      name: 'freeze',
      when: and(where('state', 'eq', 'open')),
      form: [{ name: 'why', required: true }, { name: 'tier' }, { name: 'about' }],
      set: [
        ...FREEZE,
        { field: 'note', answer: 'why' },
        { field: 'tier', answer: 'tier' },
        { field: 'seen_by', user: 'email' },
        { field: 'desk', user: 'desk' },
        { field: 'seen_at', now: true },
        { field: 'seen_on', now: true },
        { field: 'extra', value: null },
      ],
    });
    expect((await named(bank.runner, 'freeze')).form).toMatchObject([
      { name: 'why', type: 'text', required: true, max_length: 20 },
      { type: 'choice', choices: ['Basic', 'Silver', 'Gold'].map((label, at) => ({ value: `${at + 1}`, label })) },
      { name: 'about', type: 'text' },
    ]);
    const keys = await bank.accounts({ tier: 2, extra: '{}' }, { state: 'closed' }, { region: 'asia' });
    const began = (await bank.db.query(`SELECT now() - interval '1 minute' AS at`))[0].at;
    const done = await must(run(bank.runner, 'freeze', { keys, input: { why: 'Fraud' } }));
    expect(outcomes(done)).toEqual(['succeeded', 'not_applicable', 'unknown_record']);
    const [row] = await bank.db.query(
      `SELECT *, seen_at > $2 AND seen_on = (seen_at AT TIME ZONE 'UTC')::date AS is_now FROM accounts WHERE id = $1`,
      [keys[0], began],
    );
    expect(row).toMatchObject({ state: 'frozen', note: 'Fraud', tier: 2, desk_id: 1, extra: null, is_now: true });
    expect(row.seen_by).toBe('runner@example.com');
    expect((await run(bank.clerk, 'freeze', { keys })).body.code).toBe('unknown_action');
  });

  test("takes amounts as people see them, in each record's own currency", async () => {
    for (const field of ['cap', 'fee', 'deposit']) await bank.define({ name: field, ...asking(field) });
    expect((await named(bank.api, 'cap')).form).toMatchObject([{ label: 'X (EUR)', type: 'decimal', scale: 2 }]);
    const keys = await bank.accounts({ desk_id: 1 }, { desk_id: 2, currency: 'JPY' });
    const set = async (name, x, who = bank.api) => outcomes(await must(run(who, name, { keys, input: { x } })));
    await set('cap', '12.5');
    expect(await bank.column('cap', keys)).toEqual([1250, 1250]);
    await set('fee', 7);
    expect(await set('fee', '1.5')).toEqual(['succeeded', 'refused']);
    expect(await bank.column('fee', keys)).toEqual([150, 7]);
    await set('deposit', 3);
    // The second account's desk, and so its currency, is out of this user's sight.
    expect(await set('deposit', 4, bank.runner)).toEqual(['succeeded', 'refused']);
    expect(await bank.column('deposit', keys)).toEqual([400, 3]);
  });

  test('follows the default layout for units and names, but gets no further state from it', async () => {
    const tier = { format: { kind: 'labels', names: { 1: 'Starter', 9: 'Secret' } } };
    const fields = { tier, risk: { format: { kind: 'percent', unit: 'basis_points' } } };
    const form = [{ name: 'x', type: 'decimal' }, { name: 'tier' }];
    const definition = {
      resource: 'accounts',
      name: 'laid',
      form,
      set: [
        { field: 'risk', answer: 'x' },
        { field: 'tier', answer: 'tier' },
      ],
    };
    const changes = [
      { kind: 'actions', definition, version: null },
      { kind: 'layouts', definition: { resource: 'accounts', fields }, version: null },
    ];
    const { change } = await must(bank.api.post('/api/registry/changes', { changes }));
    expect((await named(bank.api, 'laid')).form[1].choices.map(({ label }) => label)).toEqual([
      'Starter',
      'Silver',
      'Gold',
    ]);
    const keys = await bank.accounts({});
    await must(run(bank.runner, 'laid', { keys, input: { x: '1.25' } }));
    expect(await bank.column('risk', keys)).toEqual([125]);
    await must(bank.api.post(`/api/registry/changes/${change}/undo`, {}));
  });

  test('holds an answer to its range, however wide', async () => {
    await bank.define({ name: 'rate', ...asking('risk', { min: 1.5, max: '9'.repeat(400) }) });
    const keys = await bank.accounts({});
    expect((await run(bank.runner, 'rate', { keys, input: { x: 1 } })).body.detail).toBe('`x` takes 2 or more.');
    expect(outcomes(await must(run(bank.runner, 'rate', { keys, input: { x: 2 } })))).toEqual(['succeeded']);
  });

  test('links a record that the user can see, and refuses to run without their attribute', async () => {
    await bank.define({ name: 'move', ...asking('desk') });
    await bank.define({ name: 'claim', set: [{ field: 'note', user: 'team' }] });
    const keys = await bank.accounts({});
    expect((await run(bank.runner, 'move', { keys, input: { x: '2' } })).status).toBe(422);
    await must(run(bank.runner, 'move', { keys, input: { x: '1' } }));
    expect(await bank.column('desk_id', keys)).toEqual([1]);
    const { results } = await must(run(bank.runner, 'claim', { keys }));
    expect(results).toMatchObject([{ status: 'refused', message: expect.stringContaining('`team`') }]);
  });

  test.each([
    [{ set: [{ field: 'stat', value: 'open' }] }, '/set/0/field', 'no property `stat`'],
    [{ set: [{ field: 'state', value: 'lost' }] }, '/set/0', 'not a choice'],
    [{ set: [{ field: 'state', value: null }] }, '/set/0', 'cannot be empty'],
    [{ set: [{ field: 'risk', value: 'high' }] }, '/set/0', 'whole number'],
    [{ set: [{ field: 'note', value: 'x'.repeat(21) }] }, '/set/0', 'at most 20'],
    [{ set: [{ field: 'desk', value: 'Paris' }] }, '/set/0', 'takes the key'],
    [{ set: [{ field: 'risk', now: true }] }, '/set/0', 'the date or the time'],
    [{ set: [{ field: 'risk', user: 'email' }] }, '/set/0', 'an email address'],
    [{ set: [{ field: 'extra', value: 'x' }] }, '/set/0', 'only empty it'],
    [{ set: [{ field: 'id', value: 1 }] }, '/set/0/field', 'key'],
    [{ set: [{ field: 'doubled', value: 1 }] }, '/set/0/field', 'the database fills it in'],
    [{ set: [{ field: 'note' }] }, '/set/0', 'Give one of'],
    [{ set: [{ field: 'note', answer: 'x' }] }, '/set/0', 'no question `x`'],
    [
      {
        set: [
          { field: 'desk', value: 1 },
          { field: 'desk_id', value: 2 },
        ],
      },
      '/set/1',
      'set twice',
    ],
    [asking('risk', { type: 'date' }), '/form/0', 'takes `integer`'],
    [asking('state', { choices: ['lost'] }), '/form/0', 'not a choice'],
    [asking('risk', { min: 2, max: 1 }), '/form/0', 'above its `max`'],
    [{ ...asking('note'), approval: { answer: { name: 'x', over: 1 } } }, '/approval/answer/name', 'not a number'],
    [{ set: FREEZE, when: and(where('tire', 'eq', 1)) }, '/when/expressions/0/property', 'no property'],
    [{ set: FREEZE, resource: 'backroom.audit_events' }, '/resource', 'cannot be changed'],
  ])('is refused at its save: %j', async (definition, pointer, words) => {
    const { status, body } = await bank.save({ name: 'faulty', ...definition });
    expect([status, body.pointer, body.detail]).toEqual([
      400,
      `/changes/0/definition${pointer}`,
      expect.stringContaining(words),
    ]);
  });

  test('cannot take the name of an action in code, which the registry lists', async () => {
    expect((await bank.save({ name: 'audit', set: FREEZE })).body.code).toBe('declared_in_code');
    expect((await entryOf(bank.api, 'audit')).body).toMatchObject({ origin: 'code', definition: null });
  });

  test('says what it sets, but for hidden fields and masked values', async () => {
    const set = [...FREEZE, { field: 'risk', value: 9 }, { field: 'iban', value: 'FR7630006000011234567890189' }];
    await bank.define({ name: 'flag', set, approval: {} });
    expect((await named(bank.runner, 'flag')).sets).toEqual([
      { ...FREEZE[0], label: 'State' },
      { field: 'iban', label: 'IBAN', value: '•••• 0189' },
    ]);
    const asked = await must(run(bank.runner, 'flag', { keys: await bank.accounts({}) }));
    expect(JSON.stringify(asked)).not.toMatch(/risk|FR76/);
    expect((await bank.approver.get(`/api/action-runs/${asked.id}`)).body.sets).toMatchObject(set);
  });

  test('gives a role no names for the values of a field that is masked for it, even from the code', async () => {
    const permissions = { accounts: { can: ['read'], actions: ['*'], masked: ['tier'] } };
    await must(bank.api.post('/api/roles', { name: 'blind', permissions }));
    await bank.define({ name: 'gild', set: [{ field: 'tier', value: 3 }] });
    const blind = await bank.as({ email: 'blind@example.com', role: 'blind' });
    const { fields } = (await must(blind.get('/api/resources'))).data.find(({ name }) => name === 'accounts');
    expect(JSON.stringify([fields, await named(blind, 'gild')])).not.toContain('Gold');
  });

  test('needs approval over an amount, or on some records', async () => {
    const approval = { answer: { name: 'x', over: 500 }, when: and(where('tier', 'eq', 3)) };
    await bank.define({ name: 'raise', ...asking('cap'), approval });
    const [basic, gold] = await bank.accounts({}, { tier: 3 });
    const ask = (key, x) => must(run(bank.runner, 'raise', { keys: [key], input: { x } }));
    expect((await ask(basic, '500.00')).state).toBe('done');
    expect((await ask(gold, '1')).state).toBe('awaiting_approval');
    const asked = await ask(basic, '500.01');
    expect(await bank.column('cap', [basic, gold])).toEqual([50_000, null]);
    await must(approve(bank.approver, asked));
    expect(await bank.column('cap', [basic])).toEqual([50_001]);
  });

  test('runs in bulk on a source apart', async () => {
    const apart = await startAccounts({ apart: true });
    try {
      await apart.db.query(`INSERT INTO accounts (name, desk_id) SELECT 'Bulk', 1 FROM generate_series(1, 45)`);
      await apart.define({ name: 'top_up', ...asking('deposit'), approval: {} });
      const asked = await must(run(apart.runner, 'top_up', { query: {}, input: { x: 2 } }));
      await must(approve(apart.approver, asked));
      expect((await apart.ended(asked.id)).counts.succeeded).toBe(45);
      expect(await apart.db.query('SELECT DISTINCT deposit FROM accounts')).toEqual([{ deposit: 200 }]);
    } finally {
      await apart.stop();
    }
  });
});

describe('an action that changes', () => {
  const close = { name: 'close', set: [{ field: 'state', value: 'closed' }], approval: {} };

  test('while a request waits cannot be approved, until the change is undone. New wording is no change', async () => {
    await bank.define(close);
    const keys = await bank.accounts({});
    const asked = await must(run(bank.runner, 'close', { keys }));
    await bank.define({ ...close, label: 'Shut' });
    const { change } = await bank.define({ ...close, set: FREEZE });
    const seen = (await bank.approver.get(`/api/action-runs/${asked.id}`)).body;
    expect([seen.outdated, seen.sets, seen.can]).toMatchObject([true, close.set, ['reject']]);
    expect((await approve(bank.approver, asked)).body.code).toBe('action_changed');
    await must(bank.api.post(`/api/registry/changes/${change}/undo`, {}));
    await must(approve(bank.approver, asked));
    expect(await bank.column('state', keys)).toEqual(['closed']);
  });

  test('or is deleted leaves a request that can only be turned down', async () => {
    await bank.define({ ...close, name: 'gone' });
    const asked = await must(run(bank.runner, 'gone', { keys: await bank.accounts({}) }));
    await must(bank.remove('gone'));
    expect((await approve(bank.api, asked)).body).toMatchObject({
      status: 409,
      detail: expect.stringContaining('deleted'),
    });
    expect((await must(bank.api.post(`/api/approvals/${asked.id}/reject`, { comment: 'Gone' }))).state).toBe(
      'rejected',
    );
  });

  test('while its form is open is not run', async () => {
    await bank.define({ name: 'mark', set: [{ field: 'note', value: 'first' }] });
    const { revision } = await named(bank.runner, 'mark');
    await bank.define({ name: 'mark', set: [{ field: 'note', value: 'second' }] });
    const keys = await bank.accounts({});
    expect((await run(bank.runner, 'mark', { keys, revision })).body.code).toBe('action_changed');
    await must(run(bank.runner, 'mark', { keys, revision: (await named(bank.runner, 'mark')).revision }));
    expect(await bank.column('note', keys)).toEqual(['second']);
  });

  test('during a bulk run stops it, and no record gets the new value', async () => {
    await bank.define({ name: 'stamp', set: [{ field: 'note', value: 'old' }] });
    // The first batch is held until the action has been changed.
    await bank.db.query(`
      INSERT INTO accounts (name, risk) SELECT 'Bulk', n FROM generate_series(1, 70) n;
      CREATE TABLE gate (open boolean); CREATE SEQUENCE arrivals;
      CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        PERFORM nextval('arrivals');
        WHILE NOT EXISTS (SELECT FROM gate) LOOP PERFORM pg_sleep(0.02); END LOOP;
        RETURN NEW;
      END $$;
      CREATE TRIGGER hold BEFORE UPDATE ON accounts FOR EACH ROW WHEN (OLD.name = 'Bulk') EXECUTE FUNCTION hold()`);
    const { id } = await must(run(bank.api, 'stamp', { query: { filter_group: and(where('name', 'eq', 'Bulk')) } }));
    await until(async () => (await bank.db.query('SELECT is_called FROM arrivals'))[0].is_called);
    await bank.define({ name: 'stamp', set: [{ field: 'note', value: 'new' }] });
    await bank.db.query('INSERT INTO gate VALUES (true)');
    const { state, error, counts } = await bank.ended(id);
    expect([state, error]).toEqual(['failed', 'Since it was asked for, the action has been changed.']);
    expect(
      await bank.db.query(`SELECT note, count(*)::int FROM accounts WHERE name = 'Bulk' GROUP BY 1 ORDER BY 1`),
    ).toEqual([
      { note: 'old', count: counts.succeeded },
      { note: null, count: counts.pending },
    ]);
  });

  test('because its column is dropped is flagged, not offered, and works again with the column', async () => {
    await bank.db.query('ALTER TABLE accounts ADD COLUMN memo text');
    await bank.define({ name: 'memo', set: [{ field: 'memo', value: 'x' }], approval: {} });
    const keys = await bank.accounts({});
    const asked = await must(run(bank.runner, 'memo', { keys }));
    await bank.db.query('ALTER TABLE accounts DROP COLUMN memo');
    expect((await entryOf(bank.api, 'memo')).body.problems).toMatchObject([{ pointer: '/set/0/field' }]);
    expect(await named(bank.runner, 'memo')).toBeUndefined();
    expect((await run(bank.runner, 'memo', { keys })).body).toMatchObject({
      code: 'action_broken',
      detail: 'The action `memo` is broken. An administrator can see why.',
    });
    expect((await approve(bank.approver, asked)).body.detail).toContain('no longer fits the database');
    await bank.db.query('ALTER TABLE accounts ADD COLUMN memo text');
    expect((await entryOf(bank.api, 'memo')).body.problems).toEqual([]);
    expect(await named(bank.runner, 'memo')).toBeDefined();
  });
});

describe("a field that an administrator's action sets", () => {
  const LEVELS = { kind: 'labels', names: { 1: 'Low', 2: 'High' } };
  const SWAPPED = { kind: 'labels', names: { 1: 'High', 2: 'Low', 99: 'Platinum' } };
  const layOut = async (who, level, role?) => {
    const name = role ? `accounts/${role}` : 'accounts';
    const { version = null } = (await bank.api.get(`/api/registry/layouts/${encodeURIComponent(name)}`)).body;
    const definition = level && { resource: 'accounts', role, fields: { level } };
    return who.post('/api/registry/changes', { changes: [{ kind: 'layouts', name, definition, version }] });
  };
  const undo = (who, { change }) => who.post(`/api/registry/changes/${change}/undo`, {});
  beforeEach(() => must(layOut(bank.api, { format: LEVELS })));
  afterEach(async () => {
    await must(bank.remove('grade'));
    for (const role of ['approver', undefined]) await must(layOut(bank.api, null, role));
  });

  test.each([asking('level'), { set: [{ field: 'level', value: 2 }] }])(
    'keeps its label and format from a delegate, in every layer: %j',
    async (parts) => {
      const own = { format: LEVELS, label: 'Grade' };
      const earlier = await must(layOut(bank.stylist, own));
      await bank.define({ name: 'grade', ...parts });
      const answers = [
        await layOut(bank.stylist, { ...own, format: SWAPPED }),
        await layOut(bank.stylist, { ...own, format: null }),
        await layOut(bank.stylist, { ...own, label: 'Newsletter' }),
        await layOut(bank.stylist, { format: null }, 'approver'),
        await layOut(bank.stylist, null),
        await undo(bank.stylist, earlier),
      ];
      expect(answers.map(({ status }) => status)).toEqual([403, 403, 403, 403, 403, 403]);
      expect(answers[2].body.detail).toBe('An action sets `level`, so only an administrator may change its label.');
      await must(layOut(bank.stylist, { ...own, help: 'Reviewed each year.' }));
    },
  );

  test.each([SWAPPED, null])('takes only the choices that it was saved with, under a later %j', async (format) => {
    await bank.define({ name: 'grade', ...asking('level') });
    expect((await bank.define({ name: 'grade', ...asking('level') })).change).toBeNull();
    const removal = await must(bank.remove('grade'));
    await must(layOut(bank.stylist, { format }));
    await must(undo(bank.api, removal));
    const keys = await bank.accounts({});
    expect((await run(bank.runner, 'grade', { keys, input: { x: '99' } })).status).toBe(400);
    await must(run(bank.runner, 'grade', { keys, input: { x: '2' } }));
    expect(await bank.column('level', keys)).toEqual([2]);
  });

  test.each([
    [asking('level', { label: 'Level' }), { x: '2' }],
    [{ set: [{ field: 'level', value: 2 }] }, {}],
  ])('is approved in the words that it was asked in: %j', async (parts, input) => {
    await must(layOut(bank.stylist, { label: 'Newsletter', format: SWAPPED }, 'approver'));
    await bank.define({ name: 'grade', ...parts, approval: {} });
    const asked = await must(run(bank.runner, 'grade', { keys: await bank.accounts({}), input }));
    const { sets, form } = await must(bank.approver.get(`/api/approvals/${asked.id}`));
    expect(form).toEqual(asked.form);
    expect(sets).toEqual([{ ...parts.set[0], label: 'Level', format: LEVELS }]);
    for (const level of [{ format: SWAPPED }, { format: LEVELS, label: 'Newsletter' }]) {
      const change = await must(layOut(bank.api, level));
      expect((await approve(bank.approver, asked)).body.code).toBe('action_changed');
      await must(undo(bank.api, change));
    }
    await must(approve(bank.approver, asked));
  });
});

describe('a delegate', () => {
  const NOTE = [{ field: 'note', value: 'Called' }];

  test('makes a shortcut, which is offered to those who could make its change by hand and to nobody else', async () => {
    const { data } = await bank.define({ name: 'called', set: NOTE, approval: {} }, bank.lead);
    expect(data[0].after.shortcut).toBe(true);
    const keys = await bank.accounts({}, { region: 'asia' });
    // This role runs every action, but may not edit.
    expect((await run(bank.runner, 'called', { keys })).body.code).toBe('unknown_action');
    const asked = await must(run(bank.clerk, 'called', { keys }));
    expect((await bank.lead.get('/api/approvals')).body.meta).toMatchObject({ approver: true, pending: 1 });
    await must(approve(bank.lead, asked));
    expect(await bank.column('note', keys)).toEqual(['Called', null]);
  });

  test.each([
    [{ set: FREEZE }, 403, '`state` is locked for your role.'],
    [{ set: [{ field: 'iban', value: 'x' }] }, 403, '`iban` is masked for your role.'],
    [
      { set: NOTE, when: and(where('iban', 'eq', 'FR7630006000011234567890189')) },
      403,
      '`iban` is masked for your role.',
    ],
    [{ set: [{ field: 'risk', value: 1 }] }, 400, '`accounts` has no property `risk`.'],
    [{ set: [{ field: 'rusk', value: 1 }] }, 400, '`accounts` has no property `rusk`.'],
    [{ set: NOTE, when: and(where('risk', 'gt', 1)) }, 400, '`accounts` has no property `risk`.'],
    [{ set: NOTE, approval: { when: and(where('doubled', 'gt', 1)) } }, 400, '`accounts` has no property `doubled`.'],
    [
      { set: NOTE, when: and(where('$self', 'in_segment', 'any')) },
      400,
      "A shortcut's condition cannot name a segment.",
    ],
    [{ set: NOTE, shortcut: false }, 403, 'Your role can make only shortcuts.'],
    [
      { set: [{ field: 'name', value: 'x' }], resource: 'desks' },
      403,
      'Your role may not manage the actions of `desks`.',
    ],
  ])('is refused %j', async (definition, status, detail) => {
    const { body } = await bank.save({ name: 'sly', ...definition }, bank.lead);
    expect(body).toMatchObject({ status, detail });
    expect(body.hint ?? '').not.toContain('risk');
  });

  test("cannot make one for records that they may not edit, or for Backroom's own", async () => {
    const save = (resource) => bank.save({ name: 'sly', resource, set: NOTE }, bank.onlooker);
    expect((await save('accounts')).body.detail).toBe('Your role may not edit `accounts`.');
    expect((await save('backroom.audit_events')).status).toBe(403);
  });

  test("cannot see, change, delete or bring back an administrator's action, nor read its requests under its name", async () => {
    const guarded = { name: 'guarded', ...asking('note'), approval: {} };
    await bank.define(guarded);
    const asked = await must(run(bank.runner, 'guarded', { keys: await bank.accounts({}), input: { x: 'Private' } }));
    expect((await entryOf(bank.lead, 'guarded')).status).toBe(404);
    expect((await bank.save({ ...guarded, approval: undefined }, bank.lead)).status).toBe(403);
    expect((await bank.remove('guarded', bank.lead)).status).toBe(403);
    const { change } = await must(bank.remove('guarded'));
    expect((await bank.lead.post(`/api/registry/changes/${change}/undo`, {})).status).toBe(404);
    await bank.define(guarded, bank.lead);
    expect(await named(bank.runner, 'guarded')).toBeUndefined();
    expect((await bank.lead.get(`/api/action-runs/${asked.id}`)).status).toBe(404);
    expect((await approve(bank.approver, asked)).body.code).toBe('action_changed');
  });

  test('loses a shortcut once an administrator has given it rights, and cannot undo that', async () => {
    await bank.define({ name: 'adopted', set: NOTE }, bank.lead);
    const { change } = await bank.define({ name: 'adopted', set: NOTE });
    expect(await named(bank.runner, 'adopted')).toBeDefined();
    expect((await bank.lead.post(`/api/registry/changes/${change}/undo`, {})).status).toBe(404);
  });

  test('moves no record out of their scope, and learns nothing of rows outside it from a condition', async () => {
    await bank.define({ name: 'export', set: [{ field: 'region', value: 'asia' }] }, bank.lead);
    await bank.define({ name: 'probe', set: NOTE, when: and(where('desk.name', 'eq', 'Tokyo')) }, bank.lead);
    const keys = await bank.accounts({ desk_id: 2 });
    expect(outcomes(await must(run(bank.lead, 'export', { keys })))).toEqual(['out_of_scope']);
    const count = async (who) => (await must(run(who, 'probe/preview', { keys }))).count;
    expect([await count(bank.lead), await count(bank.api)]).toEqual([0, 1]);
  });

  test('is shown a shortcut whose column is gone, and its requests, only if nothing is hidden from them', async () => {
    await bank.db.query('ALTER TABLE accounts ADD COLUMN rumour text');
    await bank.define({ name: 'whisper', shortcut: true, set: [{ field: 'rumour', value: 'Broke' }], approval: {} });
    const asked = await must(run(bank.clerk, 'whisper', { keys: await bank.accounts({}) }));
    await bank.db.query('ALTER TABLE accounts RENAME rumour TO hearsay');
    expect((await entryOf(bank.stylist, 'whisper')).body.problems).toMatchObject([{ pointer: '/set/0/field' }]);
    expect((await approve(bank.stylist, asked)).body.detail).toContain('no longer fits the database');
    for (const path of ['/api/registry', '/api/registry/changes'])
      expect((await bank.lead.get(path)).text).not.toMatch(/whisper|rumour|Broke/);
    expect((await approve(bank.lead, asked)).body).toMatchObject({ status: 404, hint: expect.stringMatching(/mend/) });
  });

  test("is not shown an administrator's shortcut that names what is hidden from them", async () => {
    await bank.define({ name: 'triage', shortcut: true, set: NOTE, when: and(where('risk', 'gt', 5)) });
    expect(await named(bank.lead, 'triage')).toBeUndefined();
    for (const path of ['/api/registry', '/api/registry/changes'])
      expect(JSON.stringify((await bank.lead.get(path)).body)).not.toMatch(/triage|risk/);
  });
});
