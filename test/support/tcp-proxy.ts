import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/**
 * Stands between Backroom and a test's database, at `url`. `refuse` is a server that has stopped. `freeze` is a network
 * that drops everything: connections stay open, and nothing crosses. `restore` ends either.
 *
 * `watch` is called for each connection. What it gives is shown each packet from the client, and may answer `lost`: the
 * packet and all after it go nowhere, or `unanswered`: the packet is the last to cross, in either direction. It can also
 * `cut` the connection.
 */
export async function proxyTo(databaseUrl, watch: any = () => () => undefined) {
  const target = new URL(databaseUrl);
  const sockets = new Set<any>();
  let state = 'open';
  let accepted = 0;
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
    accepted++;
    if (state === 'refusing') return void near.resetAndDestroy();
    const far = connect({ port: Number(target.port), host: target.hostname, noDelay: true });
    const look = watch({ cut: () => setImmediate(() => near.destroy()) });
    let isSilent = false;
    const pass = (from, to, data) => {
      if (isSilent) return;
      const fate = from === near ? look(data.toString('latin1')) : undefined;
      isSilent = fate !== undefined;
      if (fate !== 'lost') to.write(data);
    };
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (data) => pass(from, to, data));
      from.on('end', () => state === 'frozen' || to.end());
      from.on('error', () => {});
      from.on('close', () => {
        sockets.delete(from);
        if (state !== 'frozen') to.end();
      });
      if (state === 'frozen') from.pause();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const become = (next, change) => () => {
    state = next;
    sockets.forEach(change);
  };
  const refuse = become('refusing', (socket) => socket.destroy());
  return {
    url: Object.assign(new URL(databaseUrl), { hostname: '127.0.0.1', port: (server.address() as any).port }).href,
    /** How many connections have been tried. */
    accepted: () => accepted,
    /** For a server that has restarted on another port. */
    moveTo: (url) => void (target.port = new URL(url).port),
    refuse,
    freeze: become('frozen', (socket) => socket.pause()),
    /** The connections that are open hang, and new ones work. */
    strand: () => sockets.forEach((socket) => socket.pause()),
    restore: become('open', (socket) => (socket.readableEnded ? socket.destroy() : socket.resume())),
    async close() {
      refuse();
      await once(server.close(), 'close');
    },
  };
}
