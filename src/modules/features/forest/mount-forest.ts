import type { RequestListener, Server } from 'node:http';
import type { INestApplication } from '@nestjs/common';
import { FOREST_PATH, openBridge } from './bridge.js';

/** Serves Forest Admin's agent at `/forest` of a server that `createServer` made. */
export function mountForest({ app }: { readonly app: INestApplication }): void {
  const bridge: RequestListener | undefined = openBridge(app);
  if (!bridge) return;
  const api = app.getHttpAdapter().getInstance() as RequestListener;
  (app.getHttpServer() as Server)
    .off('request', api)
    .on('request', (request, response) => (FOREST_PATH.test(request.url ?? '') ? bridge : api)(request, response));
}
