import { didYouMean, Problem, quote } from '../../../query/problem.js';
import type { Trial } from './kind.js';

export function faultsInRoleName(role: string | undefined, { roles }: Trial, pointer: string): Problem[] {
  if (role === undefined || roles.has(role)) return [];
  const details = { pointer, hint: didYouMean(role, roles) };
  return [new Problem(400, 'unknown_role', `There is no role ${quote(role)}.`, details)];
}

/** `everyone` is the name that stands for all roles, if the kind has one. */
export function faultsInSharing(
  roles: readonly string[] | null | undefined,
  trial: Trial,
  everyone?: string,
): Problem[] {
  return (roles ?? []).flatMap((role, at) =>
    role === everyone ? [] : faultsInRoleName(role, trial, `/shared_with/${at}`),
  );
}
