import { once } from 'node:events';
import { createBankApp } from '../../dist/demo/index.js';
import { ForestModule } from '../../dist/forest.js';

const app = await createBankApp({ ...JSON.parse(process.env.BENCH_SETTINGS), imports: [ForestModule] });
await app.listen(0, '127.0.0.1');
process.send(await app.getUrl());

await once(process, 'disconnect');
app.getHttpServer().closeAllConnections();
await app.close();
process.exit();
