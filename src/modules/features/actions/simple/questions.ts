import { labelOf } from '../../../../catalog/draft/words.js';
import type { Field, Resource } from '../../../../catalog/model.js';
import { invalidValue } from '../../../../catalog/resolve/values.js';
import { quote } from '../../../../query/problem.js';
import { scalingCurrency, shiftOf, unitFormatOf } from '../../../../query/shown-values.js';
import { toCell } from '../../../core/writer/values/to-cell.js';
import { isBelow } from '../define/check-input.js';
import type { FormField } from '../define/form.js';
import { type AnswerType, answerTypesFor, answerUnitFor, type Holder } from '../../../../query/answer-types.js';
import { namesIn } from './shared-format.js';
import type { Question } from './simple-schemas.js';
import type { Slot } from './slots.js';

export function columnSize({ source }: Field): { readonly length?: number; readonly scale?: number } {
  return (source.kind === 'column' && source.size) || {};
}

function holderOf(slot: Slot | undefined): Holder | undefined {
  return slot && (slot.field ? { ...slot.field, format: slot.format } : 'relation');
}

function choicesFor(question: Question, slots: readonly Slot[], resource: Resource): FormField {
  const [first] = slots;
  const names = namesIn(first?.format);
  const values = question.choices ?? first?.field?.choices ?? (names && Object.keys(names));
  if (!values) throw invalidValue(`The question ${quote(question.name)} needs its \`choices\`.`, undefined);
  for (const value of values) for (const { field } of slots) if (field) toCell(resource, field, value, 'UTC');
  const named = new Map(Object.entries(names ?? {}));
  const labelled = values.map((value) => [value, named.get(value) ?? (first?.field?.choices ? labelOf(value) : value)]);
  return { type: 'choice', choices: Object.fromEntries(labelled) as Record<string, string> };
}

/** The decimals that an answer may have. Where each record's currency decides, they are checked record by record. */
function decimalsFor(slot: Slot | undefined): number | undefined {
  if (!slot?.field || scalingCurrency(slot.format) !== undefined) return undefined;
  const { type } = slot.field;
  const kept = type === 'integer' || type === 'bigint' ? 0 : columnSize(slot.field).scale;
  const format = unitFormatOf({ type, format: slot.format });
  return kept === undefined ? undefined : Math.max(0, kept + (format ? shiftOf(format) : 0));
}

function wholeBound(bound: Question['min'], round: (bound: number) => number): number | undefined {
  if (bound === undefined) return undefined;
  return Math.max(Number.MIN_SAFE_INTEGER, Math.min(Number.MAX_SAFE_INTEGER, round(Number(bound))));
}

function typed(type: AnswerType, question: Question, slots: readonly Slot[], resource: Resource): FormField {
  const { min, max } = question;
  const [first] = slots;
  switch (type) {
    case 'text':
    case 'long_text':
      return { type, maxLength: first?.field && columnSize(first.field).length };
    case 'integer':
      return {
        type,
        min: wholeBound(min, Math.ceil),
        max: wholeBound(max, Math.floor),
      };
    case 'decimal':
      return { type, min, max, scale: decimalsFor(first) };
    case 'choice':
      return choicesFor(question, slots, resource);
    case 'record':
      return { type, resource: first?.reference?.target.name ?? '' };
    case 'boolean':
    case 'date':
      return { type };
  }
}

/** A question as a field of a form. `slots` are those that its answer fills, and they decide its type and its unit. */
export function toFormField(question: Question, slots: readonly Slot[], resource: Resource): FormField {
  const { name, label = labelOf(name), help, required, choices, min, max } = question;
  const refuse = (why: string): never => {
    throw invalidValue(`The question ${quote(label)} ${why}.`, undefined);
  };
  const [first] = slots;
  const unit = answerUnitFor(holderOf(first));
  const type = question.type ?? (choices ? 'choice' : answerTypesFor(holderOf(first))[0]);
  if (!first && type === 'record') refuse('asks for a record, so it has to set a relation');
  for (const slot of slots) {
    const types = answerTypesFor(holderOf(slot));
    if (!types.includes(type))
      refuse(`is of type ${quote(type)}, but ${quote(slot.name)} takes ${types.map(quote).join(' or ')}`);
    if (slot.reference?.target !== first?.reference?.target) refuse('sets relations to different resources');
    if (answerUnitFor(holderOf(slot)) !== unit) refuse('sets fields that are in different units');
  }
  if (choices && type !== 'choice') refuse('has `choices`, so its type has to be "choice"');
  if ((min ?? max) !== undefined && type !== 'integer' && type !== 'decimal')
    refuse('is not a number, so it has no `min` or `max`');
  if (min !== undefined && max !== undefined && isBelow(max, min)) refuse('has a `min` that is above its `max`');
  return { ...typed(type, question, slots, resource), label: unit ? `${label} (${unit})` : label, help, required };
}
