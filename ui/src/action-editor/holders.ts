import {
  type AnswerType,
  answerTypesFor,
  answerUnitFor,
  type Holder,
  isDocumentFormat,
  type Question,
  type SimpleAction,
} from '../../../src/ui-contract';
import type { FormField } from '../actions/runs';
import type { Resources } from '../api/queries';
import type { Resource } from '../api/types';
import { choiceLabel, choicesOf } from '../values/choice';
import { findProperty, type Found } from '../values/properties';

/** The fields and relations that an action of this user's can set. A reference is offered as its relation. */
export function settable(resource: Resource, resources: Resources): { name: string; label: string }[] {
  const open = resource.fields.filter(({ editable, masked }) => editable && !masked);
  const relations = resource.relations.filter(
    ({ held_by, locked, via, target }) =>
      held_by === 'self' &&
      !locked &&
      resources.get(target)?.key.length === 1 &&
      open.some(({ name }) => via.includes(name)),
  );
  const fields = open.filter(
    (field) => !relations.some(({ via }) => via.includes(field.name)) && (field.nullable || !onlyEmptied(field)),
  );
  return [...fields, ...relations].sort((a, b) => a.label.localeCompare(b.label));
}

export function onlyEmptied({ type, format }: Resource['fields'][number]): boolean {
  return type === 'json' || type === 'array' || isDocumentFormat(format);
}

/** A question, with what follows from the field that its answer sets. */
export interface Asked {
  readonly found: Found | undefined;
  readonly type: AnswerType;
  readonly types: readonly AnswerType[];
  readonly unit: string | undefined;
}

export function askedBy(question: Question, { set }: SimpleAction, resource: Resource, resources: Resources): Asked {
  const name = set.find(({ answer }) => answer === question.name)?.field;
  const found = name === undefined ? undefined : findProperty(resources, resource, [name]);
  const holder: Holder | undefined = found && (found.kind === 'field' ? found.field : 'relation');
  const types = answerTypesFor(holder);
  return { found, types, type: question.type ?? (question.choices ? 'choice' : types[0]), unit: answerUnitFor(holder) };
}

/** A field's own values, if it has a list of them. */
export function offeredBy(found: Found | undefined): string[] | undefined {
  return found?.kind === 'field' && found.field.type !== 'boolean' ? choicesOf(found.field) : undefined;
}

/** Lists the choices that the user was shown, since the layout that names them may have changed by the time of the save. */
export function withShownChoices(action: SimpleAction, resource: Resource, resources: Resources): SimpleAction {
  if (action.shortcut) return action;
  const form = action.form?.map((question) => {
    const { type, found } = askedBy(question, action, resource, resources);
    const isNamed = type === 'choice' && !question.choices && found?.kind === 'field' && !found.field.choices;
    return isNamed ? { ...question, choices: offeredBy(found) } : question;
  });
  return { ...action, form };
}

export const questionLabel = ({ name, label }: Question): string => label?.trim() || choiceLabel(name);

export function toFormField(question: Question, { found, type, unit }: Asked): FormField {
  const field = found?.kind === 'field' ? found.field : undefined;
  const offered = offeredBy(found);
  const values = type === 'choice' ? new Set((question.choices ?? offered)?.filter(Boolean)) : undefined;
  return {
    name: question.name,
    label: unit ? `${questionLabel(question)} (${unit})` : questionLabel(question),
    help: question.help,
    type,
    required: question.required ?? false,
    choices:
      values && [...values].map((value) => ({ value, label: offered ? choiceLabel(value, field?.format) : value })),
    resource: found?.kind === 'relation' ? found.target.name : undefined,
  };
}
