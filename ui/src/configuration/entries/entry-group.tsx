import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { EntryDescription } from '../../../../src/ui-contract';
import { useResources } from '../../api/queries';
import { counted, formatNumber } from '../../values/numbers';
import { Byline } from '../changes/byline';
import { useEntryLabels } from '../changes/entry-labels';
import { SETTINGS, titleOf } from '../changes/kinds';
import { ShortList } from '../changes/short-list';
import { entryPath } from './entry-path';

const FIRST_ENTRIES = 30;

interface Props {
  readonly kind: string;
  readonly entries: readonly EntryDescription[];
  readonly isSearched: boolean;
}

function EntryRow({ entry, label }: { readonly entry: EntryDescription; readonly label: string }): ReactNode {
  const { resource, origin, problems, author, changed_at: changedAt } = entry;
  const place = useResources().get(resource ?? '')?.label ?? resource;
  return (
    <Link href={entryPath(entry)} className="config-line">
      <span className="grow">
        <b>{label}</b>{' '}
        {place && !label.toLowerCase().startsWith(place.toLowerCase()) && <span className="dim">{place}</span>}
      </span>
      {problems.length > 0 && (
        <span className="badge" data-tone="red">
          {counted(problems.length, 'problem')}
        </span>
      )}
      {entry.clash && (
        <span className="badge" data-tone="amber">
          {origin === 'code' ? 'A stored one is set aside' : 'Also declared in code'}
        </span>
      )}
      {origin === 'code' ? (
        <span className="dim">Declared in code</span>
      ) : (
        author && changedAt && <Byline author={author} instant={changedAt} />
      )}
    </Link>
  );
}

/** The entries of one kind. Those that need attention come first, and are never folded away. */
export function EntryGroup({ kind, entries, isSearched }: Props): ReactNode {
  const labelOf = useEntryLabels(entries);
  const isFine = ({ problems, clash }: EntryDescription): number => Number(problems.length === 0 && !clash);
  const sorted = [...entries].sort((a, b) => isFine(a) - isFine(b) || labelOf(a).localeCompare(labelOf(b)));
  const flagged = entries.filter((entry) => !isFine(entry)).length;
  return (
    <section className="config-stack" aria-label={titleOf(kind)}>
      <h2>
        {titleOf(kind)} <span className="dim">{formatNumber(entries.length)}</span>
      </h2>
      {kind === SETTINGS && <p className="dim">Suggestions that were accepted, such as relations.</p>}
      <ShortList items={sorted} first={Math.max(flagged, kind === SETTINGS && !isSearched ? 0 : FIRST_ENTRIES)}>
        {(shown) => (
          <ul className="config-entries">
            {shown.map((entry) => (
              <li key={entry.name}>
                <EntryRow entry={entry} label={labelOf(entry)} />
              </li>
            ))}
          </ul>
        )}
      </ShortList>
    </section>
  );
}
