import { and, where } from '../../src/index.js';
import { must } from '../support/small-business.js';

export const SHOP = `
  CREATE TABLE cards (id bigint PRIMARY KEY, name text, code text, status text NOT NULL DEFAULT 'open');
  CREATE TABLE transfers (id int PRIMARY KEY, name text, card_id bigint);
  INSERT INTO cards VALUES (1, 'Gold', '007'), (2, 'Tin', '7'), (3, 'Lead', '100'), (9007199254740993, 'Big', 'no');
  INSERT INTO transfers VALUES (1, 'Rent', 1), (2, 'Fees', 2)`;

/** An entry of each kind, each made as the UI makes it. Most are built on one of an earlier kind. */
export async function configure(api) {
  await must(api.post('/api/suggestions/relation:transfers.card_id:cards/accept'));
  const onGold = and(where('card.code', 'eq', '007'));
  await must(
    api.post('/api/segments', { name: 'on_gold', resource: 'transfers', filter_group: onGold, freshness: 'live' }),
  );
  const freeze = { resource: 'cards', name: 'freeze', set: [{ field: 'status', value: 'no' }], approval: {} };
  const save = (kind, definition) =>
    must(api.post('/api/registry/changes', { changes: [{ kind, definition, version: null }] }));
  await save('actions', freeze);
  const scope = and(where('id', 'lt', '9007199254740993'));
  const permissions = { transfers: { can: ['read'] }, cards: { can: ['read'], actions: ['freeze'], scope } };
  await must(api.post('/api/roles', { name: 'support', permissions }));
  const shared_with = ['support'];
  const view = await must(
    api.post('/api/views', { name: 'Gold', resource: 'transfers', query: { segment: 'on_gold' }, shared_with }),
  );
  const charts = [{ name: 'All', type: 'number', resource: 'transfers', query: { view: view.id } }];
  await must(api.post('/api/dashboards', { name: 'Today', shared_with, charts }));
  await save('layouts', {
    resource: 'cards',
    role: 'support',
    label: 'Plastic',
    columns: ['name', 'code'],
    actions: ['freeze'],
  });
  await save('menus', { role: 'support', groups: [{ label: 'Work', items: [{ resource: 'cards' }] }] });
}

export const send = (api, route, file, headers = {}) =>
  api.post(`/api/config/${route}`, file, { 'content-type': 'application/yaml', ...headers });

export const exportOf = async (api) => (await api.get('/api/config/export')).text;
