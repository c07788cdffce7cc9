import type { ServerResponse } from 'node:http';
import type { Caller as ForestCaller } from '@forestadmin/datasource-toolkit';
import { Problem } from '../../../../query/problem.js';
import type { RequestContext } from '../../../platform/http/request-context.js';
import type { Route } from './route.js';

/** What a data source cannot tell from its arguments: the HTTP request that they come from. */
export interface Passage {
  readonly response: ServerResponse;
  /** Fails for a user who has no role, or is disabled. */
  readonly admit: () => Promise<RequestContext>;
  readonly method: string;
  readonly route: Route;
}

/** The agent copies the signed-in user into each caller, symbols included, and no token can hold one. */
export const PASSAGE = Symbol('Passage');

export function passageOf(caller: ForestCaller): Passage {
  const passage = (caller as { [PASSAGE]?: Passage })[PASSAGE];
  if (passage) return passage;
  throw new Problem(403, 'forbidden', "Backroom's collections answer only within a request to the agent.");
}
