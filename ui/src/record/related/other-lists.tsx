import { IconSearch } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { formatCompact } from '../../values/numbers';
import type { Summary } from './summaries';

const FIRST_SHOWN = 8;

/** Those that hold records, then those that may, then the empty ones. */
const rankOf = ({ count }: Summary): number => (!count ? 1 : count.count > 0 ? 0 : 2);

interface Props {
  readonly summaries: readonly Summary[];
  readonly title: string;
  readonly onOpen: (summary: Summary) => void;
}

/** The related lists whose rows are not on the page. */
export function OtherLists({ summaries, title, onOpen }: Props): ReactNode {
  const [search, setSearch] = useState('');
  const [showsAll, setShowsAll] = useState(false);
  if (summaries.length === 0) return null;
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const matching = summaries
    .filter(({ label, relation }) => words.every((word) => `${label} ${relation.name}`.toLowerCase().includes(word)))
    .sort((a, b) => rankOf(a) - rankOf(b));
  const shown = showsAll || words.length > 0 ? matching : matching.slice(0, FIRST_SHOWN);
  return (
    <section aria-label={title} className="other-lists">
      <header className="record-heading">
        <h2 className="section-title">{title}</h2>
        {summaries.length > FIRST_SHOWN && (
          <label className="field">
            <IconSearch />
            <input
              type="search"
              aria-label="Find a related list"
              placeholder={`Find among ${summaries.length}`}
              value={search}
              onChange={({ target }) => setSearch(target.value)}
              onKeyDown={(event) => {
                if (event.key === 'Escape') event.currentTarget.blur();
                if (event.key !== 'Enter' || words.length === 0 || !matching[0]) return;
                // The key would go on to press the button that gets the focus.
                event.preventDefault();
                onOpen(matching[0]);
              }}
            />
          </label>
        )}
      </header>
      <div className="record-chips">
        {shown.map((summary) => (
          <button
            key={summary.relation.name}
            type="button"
            data-opens={summary.relation.name}
            data-empty={summary.count?.count === 0 || undefined}
            title={summary.count ? undefined : 'Open it to count its records'}
            onClick={() => onOpen(summary)}
          >
            <span className="clip">{summary.label}</span>{' '}
            <span className="dim figures">{summary.count ? formatCompact(summary.count) : '?'}</span>
          </button>
        ))}
        {shown.length === 0 && <span className="dim">No list has that name</span>}
        {shown.length < matching.length && (
          <button type="button" className="quiet" onClick={() => setShowsAll(true)}>
            Show all {matching.length}
          </button>
        )}
      </div>
    </section>
  );
}
