import { Problem } from '../../../query/problem.js';
import { FairShare } from '../../platform/http/concurrency-limiter.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import type { Settings } from '../../platform/settings/settings.js';

/** An export holds a connection for long, so only a few run at once, and one user cannot run them all. */
export class ExportTurns {
  private readonly most: number;
  private readonly ofUser: FairShare;
  private readonly ofAll: FairShare;

  constructor({ poolSize, limits }: Settings) {
    this.most = Math.min(limits.exports, Math.floor(poolSize / 4));
    this.ofUser = new FairShare(Math.ceil(this.most / 2), limits.statementMs);
    this.ofAll = new FairShare(this.most, limits.statementMs);
  }

  async run<T>(request: RequestContext, work: () => Promise<T>): Promise<T> {
    const anyone = { ...request, caller: { ...request.caller, id: '' } };
    const turn = { came: false };
    const admitted = (): Promise<T> => {
      turn.came = true;
      return work();
    };
    try {
      return await this.ofUser.run(request, () => this.ofAll.run(anyone, admitted));
    } catch (error) {
      if (turn.came || request.signal.aborted) throw error;
      const detail = `Too many exports are running: the limit is ${this.most}, and ${Math.ceil(this.most / 2)} for each user.`;
      const hint = 'Try again when one has finished.';
      throw new Problem(429, 'too_many_exports', detail, { hint, limit: 'exports', retry_after: 10 });
    }
  }
}
