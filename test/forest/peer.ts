import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createAgent } from '@forestadmin/agent';
import express from 'express';

/** An agent as a team runs it, pointed at the stand-in. `setUp` adds its data sources. */
export async function startAgent(standIn, setUp, options = {}) {
  const folder = await mkdtemp(path.join(tmpdir(), 'backroom-forest-'));
  const settings = { ...standIn.agentOptions, instantCacheRefresh: false, logger: () => {}, ...options };
  const agent = createAgent({ ...settings, isProduction: false, schemaPath: path.join(folder, 'schema.json') });
  setUp(agent);
  const app = express();
  await agent.mountOnExpress(app).start();
  const server: any = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    async stop() {
      server.close().closeAllConnections();
      await agent.stop();
      await rm(folder, { recursive: true });
    },
  };
}
