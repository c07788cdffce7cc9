import type { Resource } from '../../../../catalog/model.js';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import { resolveFilter } from '../../../../catalog/resolve/filters.js';
import { invalidValue } from '../../../../catalog/resolve/values.js';
import { HOME } from '../../../../catalog/sources.js';
import { checkFilterLimits } from '../../../../query/check-limits.js';
import { didYouMean, Problem, quote } from '../../../../query/problem.js';
import { scalingCurrency } from '../../../../query/shown-values.js';
import { resourceNamed } from '../../../core/access/gate.js';
import { segmentsNamedIn } from '../../../core/registry/uses.js';
import type { Assignment } from '../define/action-schemas.js';
import type { Form, FormField } from '../define/form.js';
import { toFormField } from './questions.js';
import { filtersOf, type SimpleAction } from './simple-schemas.js';
import { checkSource, findSlot, type Slot } from './slots.js';

export interface Step extends Assignment {
  readonly slot: Slot;
}

/** A simple action, with its names looked up. It can run only if it has no fault. */
export interface Binding {
  readonly resource?: Resource;
  readonly steps: readonly Step[];
  readonly form: Form;
  readonly faults: readonly Problem[];
}

/** Runs one check, and keeps its refusal as a fault at that place. */
type Checker = <T>(pointer: string, check: () => T) => T | undefined;

function refuse(detail: string, hint?: string): never {
  throw invalidValue(detail, undefined, hint);
}

function changeable(name: string, context: ResolveContext): Resource {
  const resource = resourceNamed(name, context, '/resource');
  if (resource.readOnly || resource.source === HOME) refuse(`The records of ${quote(name)} cannot be changed.`);
  return resource;
}

function requireQuestion(name: string, { form = [] }: SimpleAction): void {
  const asked = form.map((question) => question.name);
  if (!asked.includes(name)) refuse(`The form has no question ${quote(name)}.`, didYouMean(name, asked));
}

function bindSteps(action: SimpleAction, resource: Resource, context: ResolveContext, at: Checker): Step[] {
  const steps: Step[] = [];
  for (const [index, assignment] of action.set.entries()) {
    const slot = at(`/set/${index}/field`, () => findSlot(assignment.field, resource, context));
    if (!slot) continue;
    at(`/set/${index}`, () => {
      if (steps.some((other) => other.slot.columns.some((column) => slot.columns.includes(column))))
        refuse(`${quote(slot.name)} is set twice.`);
      if (assignment.answer !== undefined) requireQuestion(assignment.answer, action);
      checkSource(slot, assignment, resource);
      const currency = assignment.answer === undefined ? undefined : scalingCurrency(slot.format);
      const mover = action.set.find(({ field }) => currency?.startsWith(`${field}.`));
      if (mover) refuse(`${quote(slot.name)} takes its currency from ${quote(mover.field)}, which is set too.`);
    });
    steps.push({ ...assignment, slot });
  }
  return steps;
}

function bindForm(action: SimpleAction, steps: readonly Step[], resource: Resource, at: Checker): Form {
  const fields = new Map<string, FormField>();
  for (const [index, question] of (action.form ?? []).entries()) {
    const isFilledBy = ({ answer }: Assignment): boolean => answer === question.name;
    const slots = steps.filter(isFilledBy).map(({ slot }) => slot);
    // Without its field, a question's type cannot be told, and that fault has been noted.
    if (slots.length < action.set.filter(isFilledBy).length) continue;
    at(`/form/${index}`, () => {
      if (fields.has(question.name)) refuse(`Two questions are named ${quote(question.name)}.`);
      fields.set(question.name, toFormField(question, slots, resource));
    });
  }
  const watched = action.approval?.answer?.name;
  at('/approval/answer/name', () => {
    if (watched === undefined) return;
    requireQuestion(watched, action);
    const { type = 'decimal', label = watched } = fields.get(watched) ?? {};
    if (type !== 'integer' && type !== 'decimal') refuse(`The answer to ${quote(label)} is not a number.`);
  });
  return Object.fromEntries(fields);
}

/** Looks names up as the context's caller sees them, and finds every fault. */
export function bind(action: SimpleAction, context: ResolveContext): Binding {
  const faults: Problem[] = [];
  const at: Checker = (pointer, check) => {
    try {
      return check();
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      const { status, code, message, details } = error;
      faults.push(new Problem(status, code, message, { ...details, pointer: details.pointer ?? pointer }));
      return undefined;
    }
  };
  const resource = at('/resource', () => changeable(action.resource, context));
  if (!resource) return { steps: [], form: {}, faults };
  for (const [filter, pointer] of filtersOf(action)) {
    at(pointer, () => {
      checkFilterLimits(filter, context.limits, pointer);
      // A segment's rule may read what the person who runs the shortcut does not see.
      if (action.shortcut && segmentsNamedIn(filter).length > 0)
        refuse("A shortcut's condition cannot name a segment.", "Give the segment's own conditions instead.");
      // A stored condition keeps the unit that it was written in, whatever a layout says later.
      resolveFilter(filter, resource, { ...context, layouts: undefined }, pointer);
    });
  }
  const steps = bindSteps(action, resource, context, at);
  return { resource, steps, form: bindForm(action, steps, resource, at), faults };
}
