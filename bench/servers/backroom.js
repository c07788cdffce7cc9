// Plain JavaScript over the built package: a TypeScript loader in this process would count towards its memory.
import { once } from 'node:events';
import { createBankApp } from '../../dist/demo/index.js';

const app = await createBankApp(JSON.parse(process.env.BENCH_SETTINGS));
await app.listen(0, '127.0.0.1');

let peak = 0;
let sampler;
const sample = () => (peak = Math.max(peak, process.memoryUsage.rss()));
// The first question for the peak starts the sampling. The system's own peak is no use: a child inherits its parent's.
process.on('message', (question) => {
  if (question === 'now') return process.send(process.memoryUsage.rss());
  sampler ??= setInterval(sample, 5);
  process.send(sample());
});
process.send(await app.getUrl());

await once(process, 'disconnect');
app.getHttpServer().closeAllConnections();
await app.close();
process.exit();
