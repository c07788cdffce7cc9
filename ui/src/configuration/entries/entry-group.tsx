import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { EntryDescription } from '../../../../src/ui-contract';
import { useResources } from '../../api/queries';
import { counted, formatNumber } from '../../values/numbers';
import { Byline } from '../changes/byline';
import { titleOf } from '../changes/kinds';
import { entryPath } from './entry-path';

const FIRST_ENTRIES = 30;

function EntryRow({ entry }: { readonly entry: EntryDescription }): ReactNode {
  const { label, resource, origin, problems, author, changed_at: changedAt } = entry;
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

/** The entries of one kind. Those that need attention come first. */
export function EntryGroup({
  kind,
  entries,
}: {
  readonly kind: string;
  readonly entries: readonly EntryDescription[];
}): ReactNode {
  const [isWhole, setWhole] = useState(false);
  const isFine = ({ problems, clash }: EntryDescription): number => Number(problems.length === 0 && !clash);
  const sorted = [...entries].sort((a, b) => isFine(a) - isFine(b) || a.label.localeCompare(b.label));
  return (
    <section className="config-stack" aria-label={titleOf(kind)}>
      <h2>
        {titleOf(kind)} <span className="dim">{formatNumber(entries.length)}</span>
      </h2>
      <ul className="config-entries">
        {(isWhole ? sorted : sorted.slice(0, FIRST_ENTRIES)).map((entry) => (
          <li key={entry.name}>
            <EntryRow entry={entry} />
          </li>
        ))}
      </ul>
      {entries.length > FIRST_ENTRIES && (
        <button type="button" className="quiet" aria-expanded={isWhole} onClick={() => setWhole(!isWhole)}>
          {isWhole ? 'Show fewer' : `Show all ${formatNumber(entries.length)}`}
        </button>
      )}
    </section>
  );
}
