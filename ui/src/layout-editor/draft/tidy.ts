import type { FilterGroup } from '../../../../src/ui-contract';
import { finished, isFinished } from '../../filters/tree';
import type { Definition } from './drafts';
import { isList, isPlain, type Path, valueAt, withValueAt } from './json';

/** Lists whose items must have names. */
const NAMED = ['groups', 'sections', 'quick_filters'];
const UNTITLED = 'Untitled';

/** The paths of all that a user writes bit by bit: names, help and filters. */
function writtenIn(value: unknown, path: Path = []): Path[] {
  const key = path.at(-1) ?? '';
  // A field may be called anything.
  const isField = path.length === 2 && path[0] === 'fields';
  if (!isField && ['label', 'help', 'filter_group'].includes(key)) return [path];
  if ((!isField && key === 'format') || !(isPlain(value) || isList(value))) return [];
  return Object.entries(value).flatMap(([name, part]) => (part === undefined ? [] : writtenIn(part, [...path, name])));
}

const isRequired = ([setting = '']: Path): boolean => NAMED.includes(setting);

function tidyPart(part: unknown, path: Path): unknown {
  if (typeof part === 'string') return part.trim() || (isRequired(path) ? UNTITLED : undefined);
  const filter = finished(part as FilterGroup);
  return filter.expressions.length > 0 || isRequired(path) ? filter : undefined;
}

/** A draft as the server can take it, without what is half written. */
export function tidy<Whole extends Definition>(draft: Whole): Whole {
  return writtenIn(draft).reduce(
    (whole, path) => withValueAt(whole, path, tidyPart(valueAt(draft, path), path)),
    draft,
  );
}

/** The first thing that the user has to finish before saving. Filters come first, since a quick filter takes its name from its own. */
export function unfinishedIn(draft: Definition): { readonly path: Path; readonly detail: string } | undefined {
  const parts = writtenIn(draft).map((path) => ({ path, part: valueAt(draft, path) as string | FilterGroup }));
  const filter = parts.find(({ part }) => typeof part !== 'string' && !isFinished(part));
  if (filter) return { path: filter.path, detail: 'A condition has no value yet.' };
  const name = parts.find(({ path, part }) => typeof part === 'string' && isRequired(path) && !part.trim());
  return name && { path: name.path, detail: 'Each one needs a name.' };
}
