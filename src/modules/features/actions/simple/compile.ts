import type { LayoutLayer } from '../../../../catalog/presentation.js';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import { fieldLayoutIn } from '../../../../catalog/resolve/layouts.js';
import { convertingFormat, scalingCurrency } from '../../../../query/shown-values.js';
import { isBelow } from '../define/check-input.js';
import type { Action, ApprovalRule } from '../define/definition.js';
import { revisionOf } from '../define/revision.js';
import { bind, type Step } from './bind.js';
import { setFields } from './handler.js';
import { defaultLayout, namesIn } from './shared-format.js';
import { obstaclesTo } from './shortcuts.js';
import type { SimpleAction } from './simple-schemas.js';

function toRule({ when, answer, description, expires_in_hours }: NonNullable<SimpleAction['approval']>): ApprovalRule {
  const rule = { description, expiresInHours: expires_in_hours };
  if (!answer) return { ...rule, when };
  const isOver = (given: unknown): boolean =>
    (typeof given === 'string' || typeof given === 'number') && isBelow(answer.over, given);
  return { ...rule, when: (input) => isOver(input[answer.name]) || (when ?? false) };
}

/** What an answer means besides its text: the unit that it is converted from, or the resource that it is a key of. */
function meaningOf({ slot: { field, format, reference }, answer }: Step): unknown {
  if (answer === undefined) return null;
  return (field ? convertingFormat({ type: field.type, format }) : reference.target.name) ?? null;
}

/** The words that a request was made in: what its field is called, its value's name and its currency. */
function wordsOf({ field, value, slot: { format } }: Step, layout: LayoutLayer | undefined): unknown {
  const name = value === undefined ? undefined : namesIn(format)?.[String(value)];
  const currency = format?.kind === 'money' ? [format.currency, format.currency_field] : undefined;
  return [layout && fieldLayoutIn(layout, field)?.label, name, currency];
}

/** A simple action as the engine runs it. `context` must hide nothing, since the result serves every caller. */
export function compile(action: SimpleAction, context: ResolveContext): Action {
  const { name, label, description, when, set, approval, dangerous, shortcut = false } = action;
  const { resource, steps, form, faults } = bind(action, context);
  const currencies = steps.flatMap(({ slot, answer }) => (answer && scalingCurrency(slot.format)) || []);
  // The action's own wording is left out, so that mending its label stops nothing.
  const questions = Object.entries(form).map(([key, one]) => [key, one.type, one.type === 'choice' && one.choices]);
  const layout = resource && defaultLayout(resource, context);
  const effect = revisionOf([set, when, approval?.when, approval?.answer, shortcut, approval !== undefined]);
  const meaning = revisionOf([steps.map((step) => [meaningOf(step), wordsOf(step, layout)]), questions.sort()]);
  return {
    resource: action.resource,
    name,
    label,
    description,
    form,
    when,
    dangerous,
    maxRecords: action.max_records,
    approval: approval && toRule(approval),
    run: (handed) => setFields(steps, handed),
    simple: {
      set,
      effect,
      revision: `${effect}.${meaning}`,
      fault: faults[0]?.message,
      reads: [...new Set(currencies)].filter((property) => !resource?.fields.has(property)),
      shortcutFor: shortcut
        ? (visit) => resource !== undefined && obstaclesTo(action, resource, visit).length === 0
        : undefined,
    },
  };
}
