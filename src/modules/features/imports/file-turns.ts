import { Injectable } from '@nestjs/common';
import { Problem } from '../../../query/problem.js';
import { FairShare } from '../../platform/http/concurrency-limiter.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { Settings } from '../../platform/settings/settings.js';

const MOST_AT_ONCE = 2;
const WAIT_MS = 60_000;

/** Reading a file takes a connection and much of a core for long, so an instance reads few at once. The rest wait. */
@Injectable()
export class FileTurns {
  private readonly line: FairShare;

  constructor({ poolSize }: Settings) {
    this.line = new FairShare(Math.min(MOST_AT_ONCE, Math.ceil(poolSize / 4)), WAIT_MS);
  }

  async take<T>(request: RequestContext, work: () => Promise<T>): Promise<T> {
    let started: Promise<T> | undefined;
    try {
      // Everyone stands in the one line.
      return await this.line.run({ ...request, caller: { ...request.caller, id: '' } }, () => (started = work()));
    } catch (error) {
      if (started || request.signal.aborted) throw error;
      throw new Problem(429, 'too_many_imports', 'Other files are being imported.', {
        hint: 'Try again in a minute.',
        retry_after: 30,
      });
    }
  }
}
