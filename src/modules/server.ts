import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { INestApplication } from '@nestjs/common';
import { type BackroomOptions, readSettings } from './options.js';
import type { BackroomServer } from './platform/http/running-api.js';
import { startApi } from './start-api.js';

const GRACE_MS = 5000;
const SWEEP_MS = 50;

async function close(app: INestApplication, http: Server): Promise<void> {
  // Node would keep a connection that falls idle after `close` until its keep-alive runs out.
  const sweep = setInterval(() => http.closeIdleConnections(), SWEEP_MS);
  const deadline = setTimeout(() => http.closeAllConnections(), GRACE_MS);
  try {
    await app.close();
  } finally {
    clearInterval(sweep);
    clearTimeout(deadline);
  }
}

/** Runs Backroom by itself, with no host application. */
export async function createServer(options: BackroomOptions = {}): Promise<BackroomServer> {
  const app = await startApi(readSettings(options));
  const http = app.getHttpServer() as Server;
  let closed: Promise<void> | undefined;
  return {
    app,
    async listen(port, host = '127.0.0.1') {
      await once(http.listen(port, host), 'listening');
      return `http://${host.includes(':') ? `[${host}]` : host}:${(http.address() as AddressInfo).port}`;
    },
    close: () => (closed ??= close(app, http)),
  };
}
