import type { Agent, TSchema } from '@forestadmin/agent';
import type { INestApplication } from '@nestjs/common';
import type { BackroomServer } from '../../platform/http/running-api.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import { attach } from './agent/attach.js';
import { currentSchema, type PublishedSchema } from './agent/published-schema.js';
import { Publisher } from './agent/publisher.js';
import { backendOf } from './backend/backend.js';
import { mountIn } from './forest.module.js';

/**
 * Adds Backroom as a data source to an agent that you run. `backroom` is a server from `createServer`, or an
 * initialised Nest application that has `BackroomModule`. Call it before you customise Backroom's collections.
 */
export function addBackroom<Schema extends TSchema>(
  agent: Agent<Schema>,
  backroom: BackroomServer | INestApplication,
): void {
  const app = 'init' in backroom ? mountIn(backroom).app : backroom.app;
  if (!app) throw new StartupError('Backroom is not running yet. Call addBackroom after app.init().');
  const backend = backendOf(app);
  let taken: PublishedSchema | undefined;
  const publish = async (): Promise<void> => {
    const before = taken;
    await agent.restart();
    if (taken === before) throw new Error('The agent was restarting already.');
  };
  const schema = async (): Promise<PublishedSchema> => {
    const current = await currentSchema(backend);
    if (!taken) new Publisher(backend, { publish }, current).start();
    return (taken = current);
  };
  attach(agent as unknown as Agent, backend, { schema, isSole: false });
}
