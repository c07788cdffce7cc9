import type { Resource } from '../../../catalog/model.js';
import { type Policy, UNRESTRICTED } from '../../../catalog/resolve/context.js';
import { findProperty } from '../../../catalog/resolve/properties.js';
import type { Query } from '../../../query/ast.js';
import {
  type FlatQuery,
  parameterAt,
  parseFlatParameters,
  RESERVED_PARAMETERS,
} from '../../../query/flat-parameters.js';
import { attempt, didYouMean, Problem, quote } from '../../../query/problem.js';
import type { Visit } from '../../core/access/gate.js';

/** A link has no body to point into, so a problem with its query names the parameter at fault. */
function blameParameter(error: unknown, { origins }: FlatQuery, resource: Resource, policy: Policy): unknown {
  if (!(error instanceof Problem) || error.details.pointer === undefined) return error;
  const parameter = parameterAt(error.details.pointer, origins);
  // An old parameter name can stand for a hidden field, and often resembles its name, so it is treated as unknown too.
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

/** Runs `work` on the query that a link's flat parameters mean. */
export async function withLink<T>(
  { context }: Visit,
  resource: Resource,
  parameters: URLSearchParams,
  work: (query: Query) => Promise<T>,
): Promise<T> {
  const isProperty = (property: string): boolean => {
    const found = attempt(() => findProperty(resource, property, context));
    // Any name is a valid path inside JSON, so such paths do not count here. A last part that is an operator's name is
    // then read as the operator.
    return found !== undefined && !(found.kind === 'subject' && found.subject.path);
  };
  const link = parseFlatParameters(parameters, { oldNames: resource.parameters, isProperty });
  return work(link.query).catch((error: unknown) => {
    throw blameParameter(error, link, resource, context.policy);
  });
}
