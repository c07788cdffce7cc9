import { randomBytes } from 'node:crypto';
import { extname } from 'node:path';
import type { Request, RequestHandler, Response } from 'express';
import type { DocumentSettings } from '../../core/documents/document-settings.js';
import type { IdentitySettings } from '../../core/identity/identity-settings.js';
import { sendProblem } from '../../platform/http/send-problem.js';
import { ASSETS, isForUi } from '../../platform/http/ui-paths.js';
import type { CompanySignInSettings } from '../oidc/oidc-settings.js';
import { readAsset, readShell } from './built-files.js';

/** The ways to sign in, which the sign-in screen must know before it can ask anything. */
type SignInMethods = Pick<IdentitySettings, 'identify' | 'passwordSignIn'> & Pick<CompanySignInSettings, 'oidc'>;

type Served = SignInMethods & Pick<DocumentSettings, 'origins'>;

function policy(nonce: string, origins: readonly string[]): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    ["img-src 'self' data: blob:", ...origins].join(' '),
    ["connect-src 'self'", ...origins].join(' '),
    "form-action 'self'",
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

/**
 * Whether the visitor is certainly not signed in, which saves the UI a request and its 401. A missing cookie proves
 * nothing after a link from another site, or after a typed address was redirected through the provider.
 */
function isStranger({ headers }: Request, { identify, oidc }: SignInMethods): boolean {
  const isDirect = ['none', 'same-origin'].includes(headers['sec-fetch-site'] ?? '');
  return isDirect && !identify && !oidc && headers.cookie === undefined && headers.authorization === undefined;
}

const escaped = (text: string): string =>
  text.replace(/[^\w/.%+=-]/gu, (character) => `&#${character.codePointAt(0) ?? 0};`);

async function sendShell(request: Request, response: Response, settings: Served): Promise<void> {
  const nonce = randomBytes(16).toString('base64');
  const served = {
    base: request.baseUrl,
    nonce,
    stranger: isStranger(request, settings),
    company: settings.oidc?.label ?? '',
    passwords: settings.passwordSignIn,
    origins: settings.origins.join(' '),
  };
  const attributes = Object.entries(served).map(([name, value]) => `data-${name}="${escaped(String(value))}"`);
  const html = (await readShell())
    .replaceAll(`".${ASSETS}`, `"${escaped(served.base)}${ASSETS}`)
    .replace('data-served', attributes.join(' '));
  response
    .set({ 'Content-Security-Policy': policy(nonce, settings.origins), 'Referrer-Policy': 'same-origin' })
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
export function serveUi(settings: Served): RequestHandler {
  return (request, response, next) => {
    const fail = (error: unknown): void => sendProblem(response, error);
    if (!isForUi(request)) next();
    else if (request.path.startsWith(ASSETS)) sendAsset(request, response).catch(fail);
    else sendShell(request, response, settings).catch(fail);
  };
}
