import type { Resource } from '../../../../catalog/model.js';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import { layoutText, underDefaultLayouts } from '../../../../catalog/resolve/layouts.js';
import { formatOf, shownLabel, shownRelationLabel } from '../../../../catalog/resolve/presentation.js';
import { memberOf } from '../../../../catalog/resolve/properties.js';
import { renamedIn } from '../../../../query/renamed.js';
import type { Action } from './definition.js';
import type { Form } from './form.js';

/** What a field or a relation is called with no layout, if the caller may see it. */
function plainLabel(resource: Resource, name: string, context: ResolveContext): string | undefined {
  const member = memberOf(resource, name, context);
  if (member?.kind === 'relation') return shownRelationLabel(member.relation, resource);
  const field = member?.kind === 'subject' ? member.subject.field : undefined;
  return field && shownLabel(field, formatOf(field, resource, context));
}

/** An action's form. A question that is only the name of the field that it sets follows that field's name in the default layout. */
export function shownForm({ form, simple }: Action, resource: Resource, context: ResolveContext): Form | undefined {
  if (!form || !simple) return form;
  const questions = Object.entries(form).map(([name, question]) => {
    const field = simple.set.find(({ answer }) => answer === name)?.field;
    const [was, now] = field
      ? [plainLabel(resource, field, context), layoutText(resource, field, 'label', underDefaultLayouts(context))]
      : [];
    const { label } = question;
    return [name, label && was && now ? { ...question, label: renamedIn(label, was, now) } : question] as const;
  });
  return Object.fromEntries(questions);
}
