import { createRemoteAgentClient } from '@forestadmin/agent-client';
import { mountForest } from '../../src/forest.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { recordLog } from '../nest/recorded-log.js';
import { client, startBackroom } from '../support/app.js';
import { type ForestUser, startForestStandIn } from '../support/forest-stand-in.js';
import { until } from '../support/waiting.js';

export const log = recordLog();

export const BOSS: ForestUser = { id: 1, email: 'boss@bank.test', role: 'Boss' };

/** The option `forest`, for a bridge that talks to the stand-in alone. */
export const forestOptions = ({ url, agentOptions: { envSecret, authSecret } }, mapping = {}) => ({
  serverUrl: url,
  envSecret,
  authSecret,
  roles: { Boss: 'admin' },
  ...mapping,
});

export const forestState = async (url) => (await client(url).get('/health/ready')).body.services?.forest;

export const untilForestIs = (url, state) => until(async () => (await forestState(url)) === state);

/** The last schema that the agent published, by collection. */
export function publishedSchema(standIn) {
  const { data = [], included = [] } = standIn.calls.findLast(({ path }) => path === '/forest/apimaps')?.body ?? {};
  const parts = (links) =>
    (links?.data ?? []).map(({ type, id }) => ({
      id,
      ...included.find((other) => other.type === type && other.id === id).attributes,
    }));
  return Object.fromEntries<any>(
    data.map(({ id, attributes, relationships }) => [
      id,
      {
        ...attributes,
        fields: Object.fromEntries(attributes.fields.map((field) => [field.field, field])),
        segments: parts(relationships.segments).map(({ name }) => name),
        actions: Object.fromEntries(parts(relationships.actions).map((action) => [action.name, action])),
      },
    ]),
  );
}

/** One of Forest's users at an agent: over plain HTTP, and through Forest's own client. */
export function forestUser(url, standIn, user = BOSS) {
  const token = standIn.tokenFor(user);
  const http = client(`${url}/forest`, token);
  const address = (path, parameters = {}) => {
    const texts = Object.entries<any>(parameters).map(([name, value]) => [
      name,
      typeof value === 'object' ? JSON.stringify(value) : value,
    ]);
    return `${path}?${new URLSearchParams({ timezone: 'UTC', ...Object.fromEntries(texts) })}`;
  };
  const get = (path, parameters?) => http.get(address(path, parameters));
  const withBody = (method) => (path, body?, parameters?) => http[method](address(path, parameters), body);
  return {
    token,
    get,
    post: withBody('post'),
    put: withBody('put'),
    delete: withBody('delete'),
    async ids(path, parameters?) {
      const { body, text } = await get(path, { 'page[size]': 500, ...parameters });
      if (!body?.data) throw new Error(`${path} was refused: ${text}`);
      return body.data.map(({ id }) => id);
    },
    collection(name) {
      const schema = Object.entries(publishedSchema(standIn)).map(([id, { actions }]) => [id, actions]);
      return createRemoteAgentClient({ url, token, actionEndpoints: Object.fromEntries(schema) }).collection(name);
    },
  };
}

/** The body of a bulk request for "select all" in a view, less some records. */
export const selectAll = (view = {}, except: string[] = [], more = {}) => ({
  data: {
    attributes: {
      ids: [],
      all_records: true,
      all_records_subset_query: view,
      all_records_ids_excluded: except,
      ...more,
    },
  },
});

export const refusal = ({ status, body, text }) => [status, body?.errors?.[0].detail ?? body?.error ?? text];

/** Backroom with the bridge mounted, and the stand-in that it talks to. */
export async function startBridge({ sql = '', options = {}, mapping = {}, users = [], database, sources }: any = {}) {
  const standIn = await startForestStandIn({ users: [BOSS, ...users] });
  const backroom = await startBackroom({
    sql,
    database,
    sources,
    options: { writable: true, ...options, forest: forestOptions(standIn, mapping) },
  });
  mountForest(backroom);
  await untilForestIs(backroom.url, 'ok');
  const as = (user = BOSS) => forestUser(backroom.url, standIn, user);
  return {
    ...backroom,
    standIn,
    as,
    boss: as(),
    async events(condition) {
      await backroom.app.get(AuditLog).flush();
      return backroom.home.query(`SELECT * FROM backroom.audit_events WHERE ${condition} ORDER BY id`);
    },
    async stop() {
      await backroom.stop();
      await standIn.stop();
    },
  };
}
