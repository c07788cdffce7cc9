import toolkit, { type Caller as ForestCaller, type DataSource } from '@forestadmin/datasource-toolkit';
import type { RequestContext } from '../../../platform/http/request-context.js';
import type { Engine } from '../backend/backend.js';
import { type Passage, passageOf } from '../request/agent-request.js';
import { toForestError } from '../request/forest-errors.js';

/** One call from the agent, as one of our callers. */
export interface Call {
  readonly engine: Engine;
  readonly request: RequestContext;
  readonly passage: Passage;
  readonly timeZone: string;
}

/** A collection whose every answer is given to a known caller, and whose refusals Forest can show. */
export abstract class BridgedCollection extends toolkit.BaseCollection {
  constructor(
    name: string,
    source: DataSource,
    protected readonly engine: Engine,
  ) {
    super(name, source);
  }

  protected async answer<T>(caller: ForestCaller, work: (call: Call) => Promise<T>): Promise<T> {
    let passage: Passage | undefined;
    try {
      passage = passageOf(caller);
      return await work({ engine: this.engine, request: await passage.admit(), passage, timeZone: caller.timezone });
    } catch (error) {
      throw toForestError(error, passage?.response);
    }
  }
}
