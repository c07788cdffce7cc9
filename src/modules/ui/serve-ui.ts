import { randomBytes } from 'node:crypto';
import { extname } from 'node:path';
import type { Request, RequestHandler, Response } from 'express';
import { sendProblem } from '../http/send-problem.js';
import { readAsset, readShell } from './built-files.js';
import { ASSETS, isForUi } from './ui-paths.js';

function policy(nonce: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    "connect-src 'self'",
    "form-action 'self'",
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

async function sendShell({ baseUrl, headers }: Request, response: Response): Promise<void> {
  const nonce = randomBytes(16).toString('base64');
  const base = baseUrl.replace(/[^\w/.%-]/g, (character) => `&#${character.charCodeAt(0)};`);
  // Spares a first visit the request, and the 401, that would tell it so. A link from another site may bring no cookie.
  const stranger = headers.cookie === undefined && ['none', 'same-origin'].includes(headers['sec-fetch-site'] ?? '');
  const html = (await readShell())
    .replaceAll(`".${ASSETS}`, `"${base}${ASSETS}`)
    .replace('data-served', `data-base="${base}" data-nonce="${nonce}" data-stranger="${String(stranger)}"`);
  response
    .set({ 'Content-Security-Policy': policy(nonce), 'Referrer-Policy': 'same-origin' })
    .type('html')
    .send(html);
}

async function sendAsset(request: Request, response: Response): Promise<void> {
  const name = request.path.slice(ASSETS.length);
  const { plain, gzipped } = await readAsset(name);
  response.set('Cache-Control', 'public, max-age=31536000, immutable').vary('Accept-Encoding').type(extname(name));
  if (request.acceptsEncodings('gzip')) response.set('Content-Encoding', 'gzip').send(gzipped);
  else response.send(plain);
}

/** Needs no sign-in: the files hold no data, and are the same for everyone. */
export const serveUi: RequestHandler = (request, response, next) => {
  if (!isForUi(request)) return next();
  const send = request.path.startsWith(ASSETS) ? sendAsset : sendShell;
  send(request, response).catch((error: unknown) => sendProblem(response, error));
};
