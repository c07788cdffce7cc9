import type { Request } from 'express';
import type { Caller } from '../../../catalog/model.js';

export interface SignInSettings {
  /** A session ends this long after its last request. */
  readonly idleSeconds: number;
  /** A session ends this long after it began, however busy. */
  readonly sessionSeconds: number;
  /** Wrong passwords for one account, in one window. */
  readonly failuresPerAccount: number;
  /** Wrong passwords from one network address, in one window. */
  readonly failuresPerAddress: number;
  readonly windowSeconds: number;
  /** The fewest characters of a password that is set over HTTP or from the command line. */
  readonly shortestPassword: number;
}

export const DEFAULT_SIGN_IN: SignInSettings = {
  idleSeconds: 2 * 3600,
  sessionSeconds: 12 * 3600,
  failuresPerAccount: 10,
  failuresPerAddress: 100,
  windowSeconds: 900,
  shortestPassword: 8,
};

/** Someone whom the host application has signed in. */
export interface Identity {
  readonly email: string;
  readonly role: string;
  readonly attributes?: Caller['attributes'];
}

export type Identify = (request: Request) => Identity | null | undefined | Promise<Identity | null | undefined>;

export interface DeclaredUser extends Identity {
  /** Set when the account is made. The user can change it afterwards. */
  readonly password?: string;
}
