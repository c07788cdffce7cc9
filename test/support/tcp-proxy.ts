import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/**
 * Stands between Backroom and a test's database, at `url`. `refuse` is a server that has stopped. `freeze` is a network
 * that drops everything: connections stay open, and nothing crosses. `restore` ends either.
 */
export async function proxyTo(databaseUrl) {
  const target = new URL(databaseUrl);
  const sockets = new Set<any>();
  let state = 'open';
  let accepted = 0;
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
    accepted++;
    if (state === 'refusing') return void near.resetAndDestroy();
    const far = connect({ port: Number(target.port), host: target.hostname, noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (data) => to.write(data));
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
    refuse,
    freeze: become('frozen', (socket) => socket.pause()),
    restore: become('open', (socket) => (socket.readableEnded ? socket.destroy() : socket.resume())),
    async close() {
      refuse();
      await once(server.close(), 'close');
    },
  };
}
