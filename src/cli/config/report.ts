import type {
  ConfigComparison,
  EntryChange,
  ExportWarning,
  Remark,
} from '../../modules/features/config/model/config-schemas.js';
import { differencesBetween } from '../../query/differences.js';
import type { Value } from '../../query/exact-json.js';
import { exactText, unmistakable } from '../../query/exact-text.js';
import type { Problem } from '../../query/problem.js';

type Effect = EntryChange['effect'];

const MARKS: Readonly<Record<Effect, string>> = { create: '+', update: '~', delete: '-', keep: '?' };
const PLANNED: Readonly<Record<Effect, string>> = {
  create: 'to add',
  update: 'to change',
  delete: 'to delete',
  keep: 'only in the installation, which apply deletes only with --prune',
};
const DONE: Readonly<Record<Effect, string>> = {
  create: 'added',
  update: 'changed',
  delete: 'deleted',
  keep: 'not in the file and kept, which --prune would delete',
};

const heading = ({ effect, kind, name }: EntryChange): string => `${MARKS[effect]} ${kind}: ${name}`;

function tally(changes: readonly EntryChange[], words: Readonly<Record<Effect, string>>): string {
  const parts = Object.entries(words).flatMap(([effect, said]) => {
    const count = changes.filter((change) => change.effect === effect).length;
    return count > 0 ? `${count} ${said}` : [];
  });
  return `${parts.join(', ')}.`;
}

function settingLines({ before, after }: EntryChange): string[] {
  if (!after) return [];
  return differencesBetween((before ?? {}) as Value, after as Value).flatMap((difference) => {
    const line = (mark: string, value: Value | undefined): string[] =>
      value === undefined
        ? []
        : [`    ${mark} ${difference.path.map(({ name }) => unmistakable(name)).join(' > ')}: ${exactText(value)}`];
    return [...line('-', difference.before), ...line('+', difference.after)];
  });
}

function dependentLines(dependents: ConfigComparison['dependents']): string[] {
  return dependents.map(({ kind, name, detail }) => `! ${kind}: ${name} would break. ${detail}`);
}

/** In the form that editors and CI systems link to the place. */
export function remarkLines(file: string, remarks: readonly Remark[]): string[] {
  return remarks.map(({ line, column, detail, hint = '', warning }) =>
    `${file}:${line}:${column}: ${warning ? 'warning: ' : ''}${detail} ${hint}`.trim(),
  );
}

export function exportWarningLines(warnings: readonly ExportWarning[]): string[] {
  const lines = warnings.map(({ kind, name, detail }) => `! ${kind}: ${name}. ${detail}`);
  return lines.length > 0
    ? ['warning: Another installation may refuse this file, or lack parts of these entries.', ...lines]
    : [];
}

export function diffLines({ data, dependents }: ConfigComparison): string[] {
  if (data.length === 0) return ['No differences.'];
  const entries = data.flatMap((change) => [heading(change), ...settingLines(change)]);
  return [...entries, ...dependentLines(dependents), '', tally(data, PLANNED)];
}

export function appliedLines(changes: readonly EntryChange[]): string[] {
  const isSame = changes.every(({ effect }) => effect === 'keep');
  const summary = changes.length > 0 ? [...changes.map(heading), '', tally(changes, DONE)] : [];
  return isSame ? [...summary, 'Nothing to change.'] : summary;
}

export function refusalText(file: string, { code, message, details }: Problem): string {
  if (code === 'invalid_config') return [message, ...remarkLines(file, details.faults as Remark[])].join('\n');
  if (code !== 'has_dependents') return `${message} ${details.hint ?? ''}`.trim();
  const dependents = dependentLines(details.dependents as ConfigComparison['dependents']);
  return ['Nothing was changed. Mend these entries first, or add --force.', ...dependents].join('\n');
}
