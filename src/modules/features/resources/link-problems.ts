import type { Resource } from '../../../catalog/model.js';
import { type Policy, UNRESTRICTED } from '../../../catalog/resolve/context.js';
import { type FlatQuery, parameterAt, RESERVED_PARAMETERS } from '../../../query/flat-parameters.js';
import { didYouMean, Problem, quote } from '../../../query/problem.js';

/** A link has no body to point into, so a problem with its query names the parameter at fault. */
export function blameParameter(error: unknown, { origins }: FlatQuery, resource: Resource, policy: Policy): unknown {
  if (!(error instanceof Problem) || error.details.pointer === undefined) return error;
  const parameter = parameterAt(error.details.pointer, origins);
  // An old name can stand for a hidden field, and is often called after it.
  const seesAll = policy === UNRESTRICTED;
  if (!seesAll && error.code === 'unknown_property' && parameter !== undefined && resource.parameters.has(parameter)) {
    const detail = `${quote(resource.name)} has no property ${quote(parameter)}.`;
    return new Problem(error.status, error.code, detail, { pointer: error.details.pointer, parameter });
  }
  const others = [...RESERVED_PARAMETERS, ...(seesAll ? resource.parameters.keys() : [])];
  const misspelt = error.code === 'unknown_property' && parameter !== undefined && !others.includes(parameter);
  const hint = error.details.hint ?? (misspelt ? didYouMean(parameter, others) : undefined);
  return new Problem(error.status, error.code, error.message, { ...error.details, parameter, hint });
}
