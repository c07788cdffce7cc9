import type { RequestListener, Server } from 'node:http';
import type { BackroomServer } from '../../platform/http/running-api.js';
import { FOREST_PATH, openBridge } from './bridge.js';

/** Serves Forest Admin's agent at `/forest` of a server that `createServer` made. */
export function mountForest({ app }: Pick<BackroomServer, 'app'>): void {
  const bridge: RequestListener | undefined = openBridge(app);
  if (!bridge) return;
  const api = app.getHttpAdapter().getInstance() as RequestListener;
  (app.getHttpServer() as Server)
    .off('request', api)
    .on('request', (request, response) => (FOREST_PATH.test(request.url ?? '') ? bridge : api)(request, response));
}
