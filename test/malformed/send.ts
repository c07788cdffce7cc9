import { request as open } from 'node:http';
import { toJson } from './bad-values.js';

/** Past the limit for one statement, so a slow refusal is not taken for a hang. */
const HANG_MS = 30_000;

/** Unlike `fetch`, this sends a path and headers as they are. The status is 0 when no whole answer comes. */
export function send(api, { method, path, parts = {}, query = [], headers = {}, json, bytes }: any): Promise<any> {
  const search = query.map((pair) => pair.join('=')).join('&');
  const target = path.replace(/:(\w+)/g, (_, name) => parts[name]) + (search && `?${search}`);
  const body = bytes ?? (json === undefined ? undefined : toJson(json));
  const all = {
    authorization: `Bearer ${api.token}`,
    ...(json !== undefined && { 'content-type': 'application/json' }),
    ...headers,
  };
  const shown = `${method} ${target} ${JSON.stringify(headers)} ${body ?? ''}`.replace(
    /(.)\1{30,}|[\da-f]{99,}/g,
    (run) => `${run.slice(0, 5)}…(${run.length})`,
  );
  return new Promise((resolve) => {
    const fail = (error) => resolve({ status: 0, text: String(error), shown });
    const options = { method, path: target, headers: all, signal: AbortSignal.timeout(HANG_MS) };
    const outgoing = open(api.url, options, (response) => {
      response
        .toArray()
        .then(
          (chunks) => resolve({ status: response.statusCode, text: Buffer.concat(chunks).toString(), shown }),
          fail,
        );
    });
    outgoing.on('error', fail).end(body);
  });
}

export const isFault = ({ status }) => status === 0 || status >= 500;
