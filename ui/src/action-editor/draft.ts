import {
  type Assignment,
  type FilterGroup,
  type Question,
  type SimpleAction,
  stringifyExactJson,
} from '../../../src/ui-contract';
import { isFinished } from '../filters/tree';
import { type Grants, NO_GRANTS } from './role-grants';

export interface Draft {
  /** As it was when the user began. A new action has none. */
  readonly base: SimpleAction | undefined;
  /** It may hold what is still being written: see `missingFrom`. */
  readonly action: SimpleAction;
  readonly grants: Grants;
}

/** The props of a part of the editor. */
export interface Editing {
  readonly action: SimpleAction;
  readonly onChange: (parts: Partial<SimpleAction>) => void;
}

export function draftOf(base: SimpleAction | undefined, resource: string, isDelegate: boolean): Draft {
  const blank: SimpleAction = { resource, name: '', set: [], ...(isDelegate && { shortcut: true }) };
  return { base, action: base ?? blank, grants: NO_GRANTS };
}

function inOrder(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(inOrder);
  if (typeof value !== 'object' || value === null) return value;
  const members = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(members.map(([name, member]) => [name, inOrder(member)]));
}

export function isSame(a: unknown, b: unknown): boolean {
  return stringifyExactJson(inOrder(a ?? null)) === stringifyExactJson(inOrder(b ?? null));
}

/** Roles and files use the name, so it is plain, and it stays when the label changes. */
export function nameFor(label: string, taken: readonly string[], fallback: string): string {
  const plain = label.toLowerCase().normalize('NFKD').replace(/\p{M}/gu, '');
  const words = /[a-z].*/s.exec(plain)?.[0].match(/[a-z\d]+/g);
  const stem = words?.join('_').slice(0, 90) ?? fallback;
  let name = stem;
  for (let count = 2; taken.includes(name); count++) name = `${stem}_${count}`;
  return name;
}

export function newQuestion({ form = [] }: SimpleAction, label: string): Question {
  const taken = form.map(({ name }) => name);
  return { name: nameFor(label, taken, 'answer'), label: label.slice(0, 100), required: true };
}

/** Replaces or removes one assignment. A question that only it used goes with it. */
export function withAssignment(action: SimpleAction, index: number, next?: Assignment): Partial<SimpleAction> {
  const set = action.set.toSpliced(index, 1, ...(next ? [next] : []));
  const asked = action.set[index]?.answer;
  const isUsed = set.some(({ answer }) => answer === asked);
  return { set, form: action.form?.filter(({ name }) => isUsed || name !== asked) };
}

const trimmed = (text: string | undefined): string | undefined => text?.trim() || undefined;
const unlessEmpty = (filter: FilterGroup | undefined): FilterGroup | undefined =>
  filter?.expressions.length ? filter : undefined;

/** What is saved: without what was left empty. */
export function definitionOf(action: SimpleAction): SimpleAction {
  const { label, description, when, form, approval } = action;
  const questions = form?.map((question) => ({
    ...question,
    label: trimmed(question.label),
    help: trimmed(question.help),
    choices: question.choices?.filter((choice) => choice.trim() !== ''),
  }));
  return {
    ...action,
    label: trimmed(label),
    description: trimmed(description),
    when: unlessEmpty(when),
    form: questions?.length ? questions : undefined,
    approval: approval && { ...approval, when: unlessEmpty(approval.when), description: trimmed(approval.description) },
  };
}

/** What has to be done before a save. Leaving out a half-written part would change what the action means. */
export function missingFrom(action: SimpleAction, labelOf: (field: string) => string): string | undefined {
  const { name, label, set, when, form = [], approval } = action;
  if (!name && !label?.trim()) return 'Give the action a name.';
  if (set.length === 0) return 'Choose a field for the action to set.';
  const open = set.find(({ value, answer, user, now }) => value === undefined && !answer && !user && !now);
  if (open) return `Say what ${labelOf(open.field)} is set to.`;
  if (form.some(({ min, max }) => min === '' || max === '')) return 'A question’s least or most is not a number.';
  if (form.some(({ choices }) => choices?.every((choice) => !choice.trim()))) return 'Give each list its choices.';
  if ([when, approval?.when].some((filter) => filter && !isFinished(filter)))
    return 'Finish or remove the empty conditions.';
  if (approval?.answer && !form.some((question) => question.name === approval.answer?.name))
    return 'Choose the answer that decides whether approval is needed.';
  if (approval?.answer?.over === '') return 'Give the number over which approval is needed.';
  if (approval?.when && !unlessEmpty(approval.when) && !approval.answer) return 'Say when approval is needed.';
  return undefined;
}
