import type { Entry } from '../../api/registry';
import type { Definition } from './drafts';
import { identityOf, isList, isSame, type Path, pathOf, valueAt, withValueAt } from './json';

/** A part of a draft that no longer fits the database. */
export interface Flaw {
  /** Of what has to go to be rid of it. */
  readonly path: Path;
  readonly detail: string;
}

/** The parts that can go by themselves. A filter goes whole, since without one condition it would mean something else. */
const PARTS = [
  'groups * items *',
  'sections * fields *',
  'related * columns *',
  'related * sort *',
  'related * sort',
  'related * filter_group',
  'fields * format',
  '* *',
  '*',
].map((part) => part.split(' '));

function partOf(definition: Definition, pointer: string): Path {
  const path = pathOf(pointer);
  const fits = (part: Path): boolean =>
    part.length <= path.length &&
    part.every((key, at) => key === '*' || key === path[at]) &&
    // A lone sort need not be in a list.
    (path[part.length - 2] !== 'sort' || isList(valueAt(definition, path.slice(0, part.length - 1))));
  return path.slice(0, PARTS.find(fits)?.length ?? 0);
}

/** Where a part of the saved definition is in the draft, unless it has been changed or removed. */
function follow(saved: unknown, draft: unknown, [key, ...rest]: Path): Path | undefined {
  if (key === undefined) return isSame(saved, draft) ? [] : undefined;
  const part = valueAt(saved, [key]);
  const alike = isList(draft) ? [...draft.keys()].filter((at) => identityOf(draft[at]) === identityOf(part)) : [key];
  for (const place of alike.map(String)) {
    const below = follow(part, valueAt(draft, [place]), rest);
    if (below) return [place, ...below];
  }
  return undefined;
}

/** The server words its problems for an engineer. `label` is that of what would be removed. */
function flawWords(detail: string, label: unknown): string {
  const plain = detail.replace(/^`[^`]*` has no property (`[^`]*`)\.$/, '$1 is no longer in the database.');
  return typeof label === 'string' ? `“${label}” no longer works: ${plain}` : plain;
}

export function flawsIn(draft: Definition, entry: Entry<Definition> | undefined): Flaw[] {
  const saved = entry?.definition;
  if (!saved) return [];
  const flaws = entry.problems.flatMap(({ pointer, detail }) => {
    const path = follow(saved, draft, partOf(saved, pointer));
    return path?.length && !['resource', 'role'].includes(path.join())
      ? { path, detail: flawWords(detail, valueAt(draft, [...path, 'label'])) }
      : [];
  });
  return flaws.filter(({ path }, at) => flaws.findIndex((other) => isSame(other.path, path)) === at);
}

export function without<Whole extends Definition>(draft: Whole, { path }: Flaw): Whole {
  const holder = path.slice(0, -1);
  const isLastColumn = holder.at(-1) === 'columns' && (valueAt(draft, holder) as unknown[]).length === 1;
  return withValueAt(draft, isLastColumn ? holder : path, undefined);
}

/** What a role starts from must be sound, since the server refuses a new fault. */
export function withoutFlaws<Whole extends Definition>(draft: Whole, entry: Entry<Definition> | undefined): Whole {
  const [flaw] = flawsIn(draft, entry);
  return flaw ? withoutFlaws(without(draft, flaw), entry) : draft;
}
