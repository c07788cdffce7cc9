import type { SourceName } from '../catalog/model.js';
import { MAIN } from '../catalog/sources.js';
import { Problem, quote } from '../query/problem.js';
import { cannotBeLive } from './subscriptions.js';

/** Why a source cannot be followed, and what its owner can run to mend that. */
export interface Obstacle {
  readonly reason: string;
  readonly statements: readonly string[];
}

const nameOf = (source: SourceName): string => (source === MAIN ? 'the main database' : `the source ${quote(source)}`);

/** One refusal for all the sources, so that their owners need be asked only once. Does nothing if there is no obstacle. */
export function refuseObstacles(bySource: readonly (readonly [SourceName, readonly Obstacle[]])[]): void {
  const blocked = bySource.filter(([, obstacles]) => obstacles.length > 0);
  if (blocked.length === 0) return;
  const reasons = blocked.map(([source, obstacles]) => {
    const causes = new Set(obstacles.map(({ reason }) => reason));
    return `${nameOf(source)} cannot be followed, because ${[...causes].join('; ')}`;
  });
  const statements = blocked.flatMap(([source, obstacles]) => {
    const own = [...new Set(obstacles.flatMap((obstacle) => obstacle.statements))];
    return blocked.length > 1 && own.length > 0 ? [`/* In ${nameOf(source)}: */`, ...own] : own;
  });
  const refusal = cannotBeLive(reasons.join('. Also, '));
  if (statements.length === 0) throw refusal;
  throw new Problem(refusal.status, refusal.code, `${refusal.message} To mend it: ${statements.join(' ')}`, {
    hint: 'Have the owner of the database run that, or make the segment `scheduled`.',
    statements,
  });
}
