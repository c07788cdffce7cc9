import { createHash } from 'node:crypto';
import type { Value } from '../../../../query/exact-json.js';
import { Problem } from '../../../../query/problem.js';
import { canonicalJson } from '../../../core/writer/values/compare.js';

/** The same for the same data, whatever the order of its keys. */
export function revisionOf(data: object): string {
  const plain = JSON.parse(JSON.stringify(data)) as Value;
  return createHash('sha256').update(canonicalJson(plain)).digest('base64url');
}

export function actionChanged(detail: string, hint?: string): Problem {
  return new Problem(409, 'action_changed', detail, { hint });
}
