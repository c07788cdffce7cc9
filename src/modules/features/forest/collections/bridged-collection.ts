import toolkit, { type Caller as ForestCaller, type DataSource } from '@forestadmin/datasource-toolkit';
import type { RequestContext } from '../../../platform/http/request-context.js';
import type { Backend } from '../backend/backend.js';
import { type AgentRequest, agentRequestOf } from '../request/agent-request.js';
import { toForestError } from '../request/forest-errors.js';

/** One call from the agent, as one of our callers. */
export interface Call {
  readonly backend: Backend;
  readonly request: RequestContext;
  readonly agentRequest: AgentRequest;
  readonly timeZone: string;
}

/** A collection whose every answer is given to a known caller, and whose refusals Forest can show. */
export abstract class BridgedCollection extends toolkit.BaseCollection {
  constructor(
    name: string,
    source: DataSource,
    protected readonly backend: Backend,
  ) {
    super(name, source);
  }

  protected async answer<T>(caller: ForestCaller, work: (call: Call) => Promise<T>): Promise<T> {
    let agentRequest: AgentRequest | undefined;
    try {
      agentRequest = agentRequestOf(caller);
      return await work({
        backend: this.backend,
        request: await agentRequest.admit(),
        agentRequest,
        timeZone: caller.timezone,
      });
    } catch (error) {
      throw toForestError(error, agentRequest?.response);
    }
  }
}
