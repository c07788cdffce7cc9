import { parseCookie, stringifySetCookie } from 'cookie';
import type { Request, Response } from 'express';
import { Problem } from '../../../query/problem.js';
import { exchangeOf } from '../../platform/http/exchange.js';
import type { Client } from './sessions.service.js';

const NAME = 'backroom_session';

export function clientOf(request: Request): Client {
  return { requestId: exchangeOf(request).requestId, address: request.ip, userAgent: request.headers['user-agent'] };
}

export function sessionCookie({ headers }: Request): string | undefined {
  return parseCookie(headers.cookie ?? '')[NAME] || undefined;
}

/** An empty token with no time to live removes the cookie. */
export function setSessionCookie(response: Response, value: string, maxAge: number): void {
  const { baseUrl, secure } = response.req;
  const path = baseUrl || '/';
  response.append(
    'Set-Cookie',
    stringifySetCookie({ name: NAME, value, maxAge, path, secure, httpOnly: true, sameSite: 'strict' }),
  );
}

function isOwnOrigin(request: Request): boolean {
  const { origin, 'sec-fetch-site': site } = request.headers;
  if (site !== undefined) return site === 'same-origin' || site === 'none';
  // Over plain HTTP, browsers send no `Sec-Fetch-Site`. They do send `Origin` with any request that can change
  // something.
  return origin === undefined || (URL.canParse(origin) && new URL(origin).host === request.host.toLowerCase());
}

/**
 * Guards against cross-site request forgery: a browser sends cookies whichever site's page makes the request.
 * `SameSite` alone would trust sibling subdomains and other ports.
 */
export function refuseCrossSite(request: Request): void {
  if (isOwnOrigin(request)) return;
  throw new Problem(403, 'cross_site_request', "A browser's sign-in works only from Backroom's own pages.", {
    hint: 'From elsewhere, send a token. Behind a proxy, pass on the `Host` header or set `trustProxy`.',
  });
}
