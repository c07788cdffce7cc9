import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createAgent } from '@forestadmin/agent';
import { createSqlDataSource } from '@forestadmin/datasource-sql';
import express from 'express';

const { databaseUrl, supportUrl, agentOptions, rules, searched } = JSON.parse(process.env.BENCH_SETTINGS);
const folder = mkdtempSync(path.join(tmpdir(), 'backroom-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

// Production mode publishes a schema file that only a start in development mode writes.
const agent = createAgent({
  ...agentOptions,
  isProduction: false,
  schemaPath: path.join(folder, 'schema.json'),
  loggerLevel: 'Error',
  instantCacheRefresh: false,
}).addDataSource(createSqlDataSource(databaseUrl));

if (supportUrl) {
  agent
    .addDataSource(createSqlDataSource(supportUrl))
    .customizeCollection('support_tickets', (tickets) =>
      tickets
        .addManyToOneRelation('organization', 'organizations', { foreignKey: 'organization_id' })
        .addManyToOneRelation('transaction', 'transactions', { foreignKey: 'transaction_id' }),
    );
}

for (const { name, resource, ids } of rules) {
  const condition = async (context) => {
    const rows = await context.collection.nativeDriver.rawQuery(ids);
    return { field: 'id', operator: 'In', value: rows.map(({ id }) => Number(id)) };
  };
  let cached;
  agent.customizeCollection(resource, (collection) =>
    collection.addSegment(name, condition).addSegment(`${name}-cached`, (context) => (cached ??= condition(context))),
  );
}

// Left to itself, it would search every column, which is more work than Backroom is given.
agent.customizeCollection('transactions', (collection) =>
  collection.replaceSearch((value) => ({
    aggregator: 'Or',
    conditions: searched.map((field) => ({ field, operator: 'IContains', value })),
  })),
);

const app = express();
agent.mountOnExpress(app);
await agent.start();
const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
process.send(`http://127.0.0.1:${server.address().port}`);

await once(process, 'disconnect');
process.exit();
