import { UNRESTRICTED } from '../../../../catalog/resolve/context.js';
import { resolveFilter } from '../../../../catalog/resolve/filters.js';
import { ALWAYS, NEVER, type Predicate } from '../../../../catalog/resolve/predicate.js';
import { lacksAttribute } from '../../../../catalog/resolve/values.js';
import type { Filter } from '../../../../query/ast.js';
import { Problem, quote } from '../../../../query/problem.js';
import type { Visit } from '../../../core/access/gate.js';
import { writingContext } from '../../../core/writer/values/write-scope.js';
import { approvalOf } from './definition.js';
import { actionBroken, type BoundAction } from './find-action.js';
import type { Form, Input, InputOf } from './form.js';

/**
 * An action's filters are resolved without the caller's restrictions. Otherwise a role that sees less could avoid an
 * approval. A shortcut's are not, since they would then tell of rows that the caller does not see.
 */
function resolve(visit: Visit, { resource, action }: BoundAction, filter: Filter): Predicate {
  const policy = action.simple?.shortcutFor ? visit.context.policy : UNRESTRICTED;
  try {
    return resolveFilter(filter, resource, { ...writingContext(visit), policy });
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    throw actionBroken(visit, `A condition of the action ${quote(action.name)}`, error.message);
  }
}

/** The records that an action applies to. */
export function applicable(visit: Visit, subject: BoundAction): Predicate {
  return subject.action.when ? resolve(visit, subject, subject.action.when) : ALWAYS;
}

/** The condition for the records on which this input needs approval. */
export function needingApproval(visit: Visit, subject: BoundAction, input: Input): Predicate {
  const rule = approvalOf(subject.action);
  if (!rule) return NEVER;
  // When in doubt, require approval: if the function returns nothing, or the filter reads an attribute that the user
  // lacks.
  const when = (typeof rule.when === 'function' ? rule.when(input as InputOf<Form>) : rule.when) ?? true;
  if (typeof when === 'boolean') return when ? ALWAYS : NEVER;
  const condition = resolve(visit, subject, when);
  return lacksAttribute(when, visit.context) ? ALWAYS : condition;
}
