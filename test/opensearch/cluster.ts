import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import { startNode } from './node/launcher.js';

/** A relay on loopback that can be cut. It stands in for a restart where the node is not ours to stop. */
async function relayTo(target: URL) {
  const sockets = new Set<net.Socket>();
  let open = true;
  const server = net.createServer((near) => {
    if (!open) return void near.destroy();
    const far = net.connect(Number(target.port || (target.protocol === 'https:' ? 443 : 80)), target.hostname);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from
        .on('error', () => {})
        .on('close', () => sockets.delete(from) && to.destroy())
        .pipe(to);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = new URL(target);
  url.host = `127.0.0.1:${(server.address() as net.AddressInfo).port}`;
  const kill = async () => {
    open = false;
    for (const socket of sockets) socket.destroy();
  };
  return {
    url: url.href.replace(/\/$/, ''),
    kill,
    start: async () => void (open = true),
    stop: () => kill().then(() => server.close()),
  };
}

/** The node at OPENSEARCH_URL, or else one of our own. Only indices under `prefix` are made, and they are deleted after. */
export function useCluster() {
  const prefix = `test-${randomBytes(4).toString('hex')}`;
  const cluster: any = {
    prefix,
    async call(method, path, body?) {
      const text = typeof body === 'string' ? body : JSON.stringify(body);
      const response = await fetch(`${cluster.url}/${path}`, {
        method,
        body: text,
        headers: { 'content-type': 'application/json' },
      });
      const answer: any = await response.json();
      if (!response.ok || answer.errors) throw new Error(`${method} ${path}: ${JSON.stringify(answer).slice(0, 2000)}`);
      return answer;
    },
    /** Makes and fills an index. A document may be JSON text, for numbers that JavaScript cannot hold. */
    async fill(name, properties, documents, settings = {}) {
      const index = `${prefix}-${name}`;
      await cluster.call('PUT', index, {
        settings: { number_of_shards: 2, number_of_replicas: 0, ...settings },
        mappings: { properties },
      });
      const lines = documents.map((one) => `{"index":{}}\n${typeof one === 'string' ? one : JSON.stringify(one)}\n`);
      await cluster.call('POST', `${index}/_bulk?refresh=true`, lines.join(''));
      return index;
    },
    indices: async (start = '') => Object.keys(await cluster.call('GET', `${prefix}-${start}*/_settings/index.uuid`)),
  };
  beforeAll(async () => {
    const { OPENSEARCH_URL: given } = process.env;
    Object.assign(cluster, await (given ? relayTo(new URL(given)) : startNode()));
  }, 600_000);
  afterAll(async () => {
    try {
      for (const index of await cluster.indices()) await cluster.call('DELETE', index);
    } finally {
      await cluster.stop?.();
    }
  });
  return cluster;
}
