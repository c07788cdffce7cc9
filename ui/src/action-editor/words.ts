import type { Assignment, FilterGroup, Question, SimpleAction } from '../../../src/ui-contract';
import { constantWords } from '../actions/assigned-value';
import { type Resources, useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { useRecordNames } from '../filters/record-names';
import { finished } from '../filters/tree';
import { filterWords, type RecordNamer } from '../filters/words';
import { useTimeZone } from '../session/time-zone';
import { formatNumber } from '../values/numbers';
import { findProperty, labelOf } from '../values/properties';
import { questionLabel } from './holders';
import { type Parts, withParts } from './save-action';

function questionWords(question: Question): string {
  const { required, type, choices, min, max, help } = question;
  const terms = [
    !required && 'optional',
    choices ? `one of ${choices.join(', ')}` : type?.replace('_', ' '),
    min !== undefined && `at least ${min}`,
    max !== undefined && `at most ${max}`,
    help,
  ].filter(Boolean);
  return `asks “${questionLabel(question)}”${terms.length > 0 ? ` (${terms.join(', ')})` : ''}`;
}

/** An action's parts in plain words. */
export class ActionWords {
  constructor(
    private readonly resource: Resource,
    private readonly resources: Resources,
    private readonly zone: string,
    private readonly nameOf: RecordNamer,
  ) {}

  readonly field = (name: string): string => {
    const found = findProperty(this.resources, this.resource, [name]);
    return found ? labelOf(found) : name;
  };

  /** Empty if it applies to every record. */
  where(filter: FilterGroup | undefined): string {
    return filter ? filterWords(finished(filter), this.resource, this.resources, this.zone, this.nameOf) : '';
  }

  source({ field, value, answer, user, now }: Assignment, action: SimpleAction): string {
    if (answer !== undefined) return this.answer(answer, action);
    if (user !== undefined) return `the user’s ${user || '…'}`;
    if (now) return 'the time of the run';
    const found = findProperty(this.resources, this.resource, [field]);
    return value === undefined ? '…' : constantWords(value, found, this.zone);
  }

  approval(action: SimpleAction): string {
    if (!action.approval) return 'It needs no approval.';
    const { when, answer } = action.approval;
    if (!when && !answer) return 'It always needs approval.';
    const over = answer && `${this.answer(answer.name, action)} is over ${formatNumber(String(answer.over)) || '…'}`;
    return `It needs approval if ${[this.where(when), over].filter(Boolean).join(', or if ') || '…'}.`;
  }

  /** For choosing between the user's change and a colleague's. */
  parts(base: SimpleAction, parts: Parts): Record<keyof Parts, readonly [string, string]> {
    const action = withParts(base, parts);
    const { label, description, when, set, form = [], shortcut, max_records, dangerous } = action;
    const sets = set.map((one) => `${this.field(one.field)} to ${this.source(one, action)}`);
    const asks = form.map(questionWords);
    const hours = action.approval?.expires_in_hours;
    const approval = [this.approval(action), action.approval?.description, hours && `It expires in ${hours} hours.`];
    const options = [
      shortcut && 'A shortcut',
      max_records && `${max_records} at a time`,
      dangerous && 'With a warning',
    ];
    return {
      label: ['Name', [label, description].filter(Boolean).join(': ')],
      when: ['Applies to', this.where(when) || 'Every record'],
      set: ['What it sets', [...sets, ...asks].join('; ')],
      approval: ['Approval', approval.filter(Boolean).join(' ')],
      options: ['Options', options.filter(Boolean).join(' · ') || 'None'],
    };
  }

  private answer(name: string, { form }: SimpleAction): string {
    return `the answer to “${questionLabel(form?.find((question) => question.name === name) ?? { name })}”`;
  }
}

/** The records that the conditions of `action` pick are called by their names. */
export function useActionWords(resource: Resource, action?: SimpleAction): ActionWords {
  const nameOf = useRecordNames(resource, [action?.when, action?.approval?.when]);
  return new ActionWords(resource, useResources(), useTimeZone(), nameOf);
}
