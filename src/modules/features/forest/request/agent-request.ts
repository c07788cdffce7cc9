import type { ServerResponse } from 'node:http';
import type { Caller as ForestCaller } from '@forestadmin/datasource-toolkit';
import { Problem } from '../../../../query/problem.js';
import type { RequestContext } from '../../../platform/http/request-context.js';
import type { Route } from './route.js';

/** The HTTP request behind a call from the agent, which a data source's arguments do not include. */
export interface AgentRequest {
  readonly response: ServerResponse;
  /** Fails for a user who has no role, or is disabled. */
  readonly admit: () => Promise<RequestContext>;
  readonly method: string;
  readonly route: Route;
}

/**
 * The key under which the guard attaches the `AgentRequest` to the signed-in user. The agent copies that user into each
 * caller, symbols included, and a token cannot forge a symbol.
 */
export const AGENT_REQUEST = Symbol('AgentRequest');

export function agentRequestOf(caller: ForestCaller): AgentRequest {
  const agentRequest = (caller as { [AGENT_REQUEST]?: AgentRequest })[AGENT_REQUEST];
  if (agentRequest) return agentRequest;
  throw new Problem(403, 'forbidden', "Backroom's collections answer only within a request to the agent.");
}
