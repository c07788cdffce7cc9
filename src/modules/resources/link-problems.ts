import type { Resource } from '../../catalog/model.js';
import { type FlatQuery, RESERVED_PARAMETERS } from '../../query/flat-parameters.js';
import { didYouMean, Problem } from '../../query/problem.js';

/** A link has no body to point into, so a problem with its query names the parameter at fault. */
export function blameParameter(error: unknown, { origins }: FlatQuery, resource: Resource): unknown {
  if (!(error instanceof Problem) || error.details.pointer === undefined) return error;
  const [, key, second, index] = error.details.pointer.split('/');
  const parameter = key === 'filter_group' ? origins[Number(index)] : key === 'pagination' ? second : key;
  const others = [...RESERVED_PARAMETERS, ...resource.parameters.keys()];
  const misspelt = error.code === 'unknown_property' && parameter !== undefined && !others.includes(parameter);
  const hint = error.details.hint ?? (misspelt ? didYouMean(parameter, others) : undefined);
  return new Problem(error.status, error.code, error.message, { ...error.details, parameter, hint });
}
