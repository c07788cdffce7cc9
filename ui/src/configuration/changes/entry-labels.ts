import type { EntryDescription } from '../../../../src/ui-contract';
import { lookalikesAmong } from '../../api/lookalikes';
import { useResources } from '../../api/queries';

export type Named = Pick<EntryDescription, 'kind' | 'name' | 'label'>;

/** Gives what to call an entry. If another among `all` has the same label, its name follows. */
export function useEntryLabels(all: readonly Named[] = []): (entry: Named) => string {
  const resources = useResources();
  const labelOf = ({ kind, name, label }: Named): string => {
    // A layout's name and its label both begin with the name of its resource.
    const resource = kind === 'layouts' && resources.get(decodeURIComponent(name.split('/')[0] ?? ''));
    return resource ? resource.label + label.slice(resource.name.length) : label;
  };
  const readingOf = (entry: Named): [string, string] => [entry.name, `${entry.kind} ${labelOf(entry)}`];
  const hasTwin = lookalikesAmong(all.map(readingOf));
  return (entry) => (hasTwin(readingOf(entry)) ? `${labelOf(entry)} (${entry.name})` : labelOf(entry));
}
