import type { Agent, AgentOptions, DataSourceCustomizer } from '@forestadmin/agent';
import type { DataSource } from '@forestadmin/datasource-toolkit';
import { StartupError } from '../../../platform/settings/startup-error.js';
import type { Backend } from '../backend/backend.js';
import { type Guard, guardOf } from './guard.js';
import { type Publication, publicationOf, type PublishedSchema } from './published-schema.js';

interface Route {
  readonly type: number;
  bootstrap(): Promise<void>;
  setupRoutes(router: { use(guard: Guard): unknown }): void;
}

/** The members that Forest's agent exposes only to its subclasses. */
interface Extensible {
  readonly options: AgentOptions;
  getRoutes?: (source: DataSource, ...rest: unknown[]) => Route[];
}

/** The agent's rank for routes that need a signed-in user. It sets them up last. */
const PRIVATE_ROUTE = 4;

export interface Attachment {
  /** Asked at each start and restart of the agent. */
  readonly schema: () => PublishedSchema | Promise<PublishedSchema>;
  /** Whether the agent serves nothing else, so that every route of it is guarded. */
  readonly isSole: boolean;
}

/** Adds our collections and their segments to an agent, and the guard that runs before their routes. */
export function attach(agent: Agent, backend: Backend, { schema, isSole }: Attachment): void {
  const extensible = agent as unknown as Extensible;
  const ownRoutes = extensible.getRoutes?.bind(agent);
  if (!ownRoutes) throw new StartupError('This version of @forestadmin/agent has no place for the guard of Backroom.');
  let publication: Publication | undefined;
  agent.addDataSource(async () => (publication = publicationOf(backend, await schema())).source);
  agent.use((customizer: DataSourceCustomizer) => publication?.customize(customizer));
  extensible.getRoutes = (source, ...rest) => {
    const names = new Set<string | undefined>(publication?.source.collections.map(({ name }) => name));
    const guard = guardOf(backend, source, extensible.options.prefix ?? '', (name) => isSole || names.has(name));
    const routes = ownRoutes(source, ...rest);
    return routes.toSpliced(
      routes.findIndex(({ type }) => type === PRIVATE_ROUTE),
      0,
      { type: PRIVATE_ROUTE, bootstrap: () => Promise.resolve(), setupRoutes: (router) => void router.use(guard) },
    );
  };
}
