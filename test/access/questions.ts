import fc from 'fast-check';
import { and, where } from '../../src/index.js';
import { REQUESTS, SEGMENTS, VIEWS, WORDS } from './two-worlds.js';

const PROPERTIES = {
  customers:
    'id name region tax_id tax_i iban api_token tax_tag tax_upper iban_head bank spent shout taxed buyer orders agents'.split(
      ' ',
    ),
  orders: [
    ...'id amount note memo mem agent_id agent agent.name customer customer_id disputes'.split(' '),
    ...'name tax_id iban spent buyer'.split(' ').map((name) => `customer.${name}`),
  ],
  agents: 'id name orders customers watchers'.split(' '),
  disputes: ['note', 'order.note'],
  old_cards: 'id path holder tags note scan'.split(' '),
};

const testsOf = (property) => [
  where(property, 'exist'),
  where(property, 'not_exist'),
  where(property, 'eq', 'elm'),
  where(property, 'not_eq', 2),
  where(property, 'starts_with', 'a'),
  where(property, 'some', and(where('id', 'gte', 4))),
  where(property, 'none', and(where('note', 'eq', 'oak'))),
];

const post = (path, body) => ({ method: 'post', path, body });
const upload = (path, body) => ({ ...post(path, body), headers: { 'content-type': 'text/plain' } });
const ENTRIES = [...WORDS, 1, 7, 10, 15].join('\n');
const get = (path) => ({ method: 'get', path });

/** Each route, and each property in each place where one can stand. */
export const EVERY_QUESTION = [
  ...[
    'resources',
    'segments',
    'views',
    'dashboards',
    'segment-sizes',
    'role-names',
    'registry',
    'registry/changes',
    'registry/segments/by-memo',
    'registry/roles/admin',
    'sources',
    'resources/dispute',
    'segments/by-mem',
  ].map((path) => get(`/api/${path}`)),
  ...Object.entries(SEGMENTS).flatMap(([segment, { resource }]) => [
    get(`/api/segments/${segment}`),
    get(`/api/segments/${segment}/uses`),
    post(`/api/resources/${resource}/query`, { segment }),
    post(`/api/resources/${resource}/query`, { segment, count: true, pagination: { per_page: 1 } }),
    post(`/api/resources/${resource}/count`, { segment }),
    post(`/api/resources/${resource}/aggregate`, { segment }),
    post(`/api/resources/${resource}/export`, { segment }),
  ]),
  ...Object.entries(VIEWS).map(([view, { resource }]) => post(`/api/resources/${resource}/query`, { view })),
  ...[...WORDS, '1', '7', '10', '15'].map((text) => post('/api/search', { text })),
  get('/api/layouts/roles'),
  post('/api/layouts/preview', { role: 'admin' }),
  ...['resources/orders/query', 'resources/customers/records/1/screen'].map((path) =>
    post(`/api/${path}`, { preview: { role: 'admin' } }),
  ),
  get('/api/approvals'),
  get('/api/action-runs'),
  ...Object.keys(REQUESTS).flatMap((id) => [
    get(`/api/approvals/${id}`),
    get(`/api/action-runs/${id}`),
    get(`/api/action-runs/${id}/documents/scan`),
    get(`/api/action-runs/${id}/results?per_page=4`),
  ]),
  ...[{ query: {} }, { keys: ['1', '7', '12'] }].map((body) =>
    post('/api/resources/orders/actions/flag/preview', body),
  ),
  ...['cards', 'cards?sort=path', 'cards?holder=ELM', 'cards?path=top.elm', 'cards/records/3'].map((path) =>
    get(`/api/resources/${path}`),
  ),
  ...[1, 2, 3, 7].map((key) => get(`/api/resources/cards/records/${key}/deletion`)),
  ...[1, 7].map((key) => ({ method: 'delete', path: `/api/resources/cards/records/${key}` })),
  ...['name_scan', 'tax_scan', 'iban_scan'].flatMap((field) => [
    ...[1, 7, 10].map((key) => get(`/api/resources/customers/records/${key}/documents/${field}`)),
    ...[1, 7].map((key) =>
      post(`/api/resources/customers/records/${key}/documents/${field}/reveal`, { reason: 'A call' }),
    ),
    upload(`/api/resources/customers/uploads?field=${field}`, 'a scan'),
    post('/api/resources/orders/query', { fields: [`customer.${field}`], previews: 'bytes' }),
  ]),
  get('/api/resources/customers?tax=elm'),
  get('/api/resources/customers/link?tax=elm'),
  ...Object.entries(PROPERTIES).flatMap(([resource, properties]) => {
    const root = `/api/resources/${resource}`;
    return [
      get(`${root}?per_page=4`),
      post(`${root}/query`, { previews: 'all' }),
      post(`${root}/count`, {}),
      post(`${root}/count`, { exact: true }),
      post(`${root}/export`, {}),
      get(`${root}/imports`),
      post(`${root}/export`, { keys: ['1', '7', '10', '15'] }),
      post(`${root}/downloads`, { fields: properties.slice(0, 4) }),
      ...WORDS.map((search) => post(`${root}/query`, { search })),
      ...[1, 7, 10, 15].flatMap((key) => [get(`${root}/records/${key}`), get(`${root}/records/${key}/history`)]),
      ...[1, 6, 7].flatMap((key) => [
        ...['notes', 'segments', 'related', 'approvals', 'timeline'].map((part) =>
          get(`${root}/records/${key}/${part}`),
        ),
        post(`${root}/records/${key}/neighbours`, {}),
        post(`${root}/records/${key}/screen`, { queue: {} }),
        post(`${root}/records/${key}/screen`, { step: 'next' }),
      ]),
      ...properties.flatMap((property) => [
        post(`${root}/query`, { fields: [property] }),
        post(`${root}/export`, { fields: [property] }),
        upload(`${root}/segment-from-list?dry_run=true&field=${property}`, ENTRIES),
        get(`${root}?sort=-${property}&per_page=4&fields=id`),
        post(`${root}/count`, { filter_group: and(where(property, 'exist')) }),
        post(`${root}/aggregate`, { group_by: [{ property }], limit: 4 }),
        post(`${root}/aggregate`, { measures: [{ function: property.endsWith('spent') ? 'sum' : 'count', property }] }),
      ]),
    ];
  }),
];

/** Queries that mix filters, a search, a sort and a segment. */
export const anyQuestion = fc.constantFrom('customers', 'orders', 'agents').chain((resource) => {
  const property = fc.constantFrom(...PROPERTIES[resource]);
  const segment = fc.constantFrom(...Object.keys(SEGMENTS).filter((name) => SEGMENTS[name].resource === resource));
  const condition = fc.oneof(
    property.chain((name) => fc.constantFrom(...testsOf(name))),
    segment.map((name) => where('$self', 'not_in_segment', name)),
  );
  const query = fc.record(
    {
      filter_group: fc.record({
        conditional: fc.constantFrom('and', 'or'),
        expressions: fc.array(condition, { minLength: 1, maxLength: 2 }),
      }),
      search: fc.constantFrom('', '', ...WORDS),
      sort: fc.record({ property: fc.constantFrom('id', PROPERTIES[resource][1]) }),
      segment,
    },
    { requiredKeys: ['filter_group'] },
  );
  return fc
    .tuple(fc.constantFrom('query', 'count', 'aggregate'), query)
    .map(([route, body]) => post(`/api/resources/${resource}/${route}`, body));
});

/** What differs between any two servers: clock readings and random ids. */
const INCIDENTAL = /\d{4}-\d\d-\d\dT[\d:.]+Z|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g;

/** The answer, and those of the pages that follow it. */
export async function ask(api, { method, path, body, headers }: any) {
  const answer = await api[method](path, body, headers);
  if (answer.status >= 500) throw new Error(`${path} ${JSON.stringify(body)}: ${answer.text}`);
  const text = `${answer.status} ${answer.text.replace(INCIDENTAL, '…')}`;
  const cursor = answer.body?.meta?.next_cursor;
  if (!cursor || !path.includes('per_page')) return text;
  return `${text}\n${await ask(api, get(`${path.split('&cursor')[0]}&cursor=${cursor}`))}`;
}
