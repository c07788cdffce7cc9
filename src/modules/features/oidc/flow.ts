import { randomBytes } from 'node:crypto';
import { parseCookie, stringifySetCookie } from 'cookie';
import type { Response } from 'express';
import { z } from 'zod';
import { isServerPath } from '../../platform/http/ui-paths.js';
import { OIDC_PATH } from './oidc-options.js';

/** A sign-in under way. The browser keeps it, so any instance can finish it, and no other browser can. */
export interface Flow {
  readonly state: string;
  readonly nonce: string;
  readonly verifier: string;
  /** The page to return to, relative to the mount path. */
  readonly page: string;
}

const PREFIX = 'backroom_flow_';
const STATE = /^[\w-]{43}$/;
const FLOW_SECONDS = 900;
/** Each tab has a cookie of its own, and together they must fit a proxy's 8 kB for one header. */
const MOST_FLOWS = 4;
const LONGEST_PAGE = 1000;
const ANY_ORIGIN = 'http://backroom.invalid';

const secret = (): string => randomBytes(32).toString('base64url');
const storedSchema = z.tuple([z.string().min(1), z.string().min(1), z.string()]);

/** The address if it is one of the UI's pages, and otherwise `/`. It is parsed as a browser would parse it. */
function ownPage(address: string): string {
  if (!address.startsWith('/') || !URL.canParse(address, ANY_ORIGIN)) return '/';
  const { origin, pathname, search } = new URL(address, ANY_ORIGIN);
  const isOurs = origin === ANY_ORIGIN && !pathname.startsWith('//') && !isServerPath(pathname);
  return isOurs && pathname.length + search.length <= LONGEST_PAGE ? pathname + search : '/';
}

function setCookie(response: Response, name: string, value: string, maxAge: number): void {
  const { baseUrl, secure } = response.req;
  // Lax, unlike the session cookie, because the browser must send it when the provider redirects back to us.
  const scope = { path: baseUrl + OIDC_PATH, secure, httpOnly: true, sameSite: 'lax' } as const;
  response.append('Set-Cookie', stringifySetCookie({ name, value, maxAge, ...scope }));
}

export function newFlow(returnTo = '/'): Flow {
  return { state: secret(), nonce: secret(), verifier: secret(), page: ownPage(returnTo) };
}

export function keepFlow(response: Response, { state, nonce, verifier, page }: Flow): void {
  const names = Object.keys(parseCookie(response.req.headers.cookie ?? ''));
  const pending = names.filter((name) => name.startsWith(PREFIX) && STATE.test(name.slice(PREFIX.length)));
  // Browsers list the oldest first.
  for (const name of pending.slice(0, 1 - MOST_FLOWS)) setCookie(response, name, '', 0);
  setCookie(
    response,
    PREFIX + state,
    [nonce, verifier, Buffer.from(page).toString('base64url')].join('.'),
    FLOW_SECONDS,
  );
}

/** Gives the flow that this browser began with `state`, once. */
export function takeFlow(response: Response, state: unknown): Flow | undefined {
  if (typeof state !== 'string' || !STATE.test(state)) return undefined;
  const stored = parseCookie(response.req.headers.cookie ?? '')[PREFIX + state];
  const { data } = storedSchema.safeParse(stored?.split('.'));
  if (!data) return undefined;
  setCookie(response, PREFIX + state, '', 0);
  const [nonce, verifier, page] = data;
  return { state, nonce, verifier, page: ownPage(Buffer.from(page, 'base64url').toString()) };
}
