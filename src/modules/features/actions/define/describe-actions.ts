import { labelOf } from '../../../../catalog/draft/words.js';
import type { Resource } from '../../../../catalog/model.js';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import { mostBytes } from '../../../../catalog/resolve/documents.js';
import { resolveFilter } from '../../../../catalog/resolve/filters.js';
import { layoutText, underDefaultLayouts } from '../../../../catalog/resolve/layouts.js';
import { formatOf, shownLabel, shownRelationLabel } from '../../../../catalog/resolve/presentation.js';
import { memberOf } from '../../../../catalog/resolve/properties.js';
import { toGroup } from '../../../../query/ast.js';
import type { Limits } from '../../../../query/limits.js';
import { attempt } from '../../../../query/problem.js';
import { maskFilter } from '../../../core/reader/presenting/masked-filters.js';
import { maskField } from '../../../core/reader/presenting/present.js';
import type { Visit } from '../../../core/access/gate.js';
import type { ActionDescription, Assignment, FormFieldDescription, ShownAssignment } from './action-schemas.js';
import { type Action, approvalOf, DEFAULTS } from './definition.js';
import { runnableActions } from './find-action.js';
import { choicesOf, type Form, type FormField } from './form.js';
import { revisionOf } from './revision.js';
import { shownForm } from './shown-form.js';

function particulars(field: FormField, limits: Limits): Partial<FormFieldDescription> {
  switch (field.type) {
    case 'text':
    case 'long_text':
      return { min_length: field.minLength, max_length: field.maxLength ?? DEFAULTS.maxLength };
    case 'decimal':
      return {
        min: field.min?.toString(),
        max: field.max?.toString(),
        scale: field.scale,
        default: field.default?.toString(),
      };
    case 'integer':
    case 'date':
      return { min: field.min, max: field.max };
    case 'choice':
      return { choices: choicesOf(field).map(([value, label = labelOf(value)]) => ({ value, label })) };
    case 'record':
      return { resource: field.resource };
    case 'file':
    case 'image':
      return { max_bytes: mostBytes(field.maxBytes, limits) };
    case 'boolean':
      return {};
  }
}

/** A field for a record of a resource that the caller may not read is left out. */
export function describeForm(
  form: Form | undefined,
  { catalog, policy, limits }: ResolveContext,
): FormFieldDescription[] {
  return Object.entries(form ?? {}).flatMap(([name, field]) => {
    const { type, label = labelOf(name), help, required = false } = field;
    const target = field.type === 'record' ? catalog.resources.get(field.resource) : undefined;
    if (type === 'record' && !(target && policy.canRead(target))) return [];
    return { name, label, type, required, help, default: field.default, ...particulars(field, limits) };
  });
}

/**
 * What a simple action sets, without the fields that are hidden from the caller or the values that are masked. Whoever
 * asks and whoever approves read the same words, so no role's own layout counts.
 */
export function describeSets(
  set: readonly Assignment[] | undefined,
  resource: Resource,
  own: ResolveContext,
): ShownAssignment[] | undefined {
  const context = underDefaultLayouts(own);
  return set?.flatMap((assignment): ShownAssignment | [] => {
    const member = memberOf(resource, assignment.field, context);
    const label = layoutText(resource, assignment.field, 'label', context);
    if (member?.kind === 'relation')
      return { ...assignment, label: label ?? shownRelationLabel(member.relation, resource) };
    if (member?.kind !== 'subject') return [];
    const { field } = member.subject;
    const format = formatOf(field, resource, context);
    const shown = { ...assignment, label: label ?? shownLabel(field, format), format };
    if (!member.masked || assignment.value === undefined) return shown;
    return { ...shown, value: maskField(field, assignment.value) as string | null };
  });
}

export function describeAction(action: Action, resource: Resource, context: ResolveContext): ActionDescription {
  const { name, label = labelOf(name), description = null, when, maxRecords = DEFAULTS.maxRecords } = action;
  const rule = approvalOf(action);
  const [form, sets] = [
    describeForm(shownForm(action, resource, context), context),
    describeSets(action.simple?.set, resource, context),
  ];
  return {
    name,
    label,
    description,
    form,
    many: maxRecords > 1,
    max_records: maxRecords,
    dangerous: action.dangerous ?? false,
    conditional: when !== undefined,
    when:
      when && attempt(() => resolveFilter(when, resource, context))
        ? maskFilter(toGroup(when), resource, context)
        : null,
    approval: rule
      ? {
          required: rule.when ? 'sometimes' : 'always',
          description: rule.description ?? null,
          expires_in_hours: rule.expiresInHours ?? DEFAULTS.expiresInHours,
        }
      : null,
    ...(action.simple?.shortcutFor && { shortcut: true }),
    // Made of what the caller sees, so that it gives nothing else away.
    ...(sets && { sets, revision: revisionOf([form, sets]) }),
  };
}

/** The actions that the caller may run on a resource. */
export function describeActions(visit: Visit, resource: Resource, actions: readonly Action[]): ActionDescription[] {
  return runnableActions(actions, visit, resource).map((action) => describeAction(action, resource, visit.context));
}
