import { Button } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { useResources } from '../api/queries';
import { CodeBlock } from '../kit/code-block';
import { Message } from '../kit/states';
import { listPath } from '../routes/paths';
import { useTimeZone } from '../session/time-zone';
import { formatNumber } from '../values/numbers';
import { formatInstant } from '../values/times';
import type { Suggestion, Verb } from './queries';

/** How many rows of a group are drawn at first, and added at a time. */
const STEP = 50;

interface Deciding {
  readonly busy: boolean;
  readonly onDecide: (verb: Verb, ids: readonly string[]) => void;
}

function Row({ suggestion, busy, onDecide }: Deciding & { readonly suggestion: Suggestion }): ReactNode {
  const { id, resource, field, reason, change, state, problem, decided_by: author, decided_at: time } = suggestion;
  const [known, zone] = [useResources().get(resource), useTimeZone()];
  const [showsChange, setShowsChange] = useState(false);
  const button = (verb: Verb, words: string): ReactNode => (
    <Button
      h={28}
      px={10}
      variant={verb === 'dismiss' ? 'subtle' : 'default'}
      color="gray"
      c="var(--text)"
      disabled={busy}
      onClick={() => onDecide(verb, [id])}
    >
      {words}
    </Button>
  );
  return (
    <li className="suggestion">
      <div>
        <h3>
          {known ? (
            <Link className="link" href={listPath(resource)}>
              {known.label}
            </Link>
          ) : (
            resource
          )}
          {field && <code>{field}</code>}
        </h3>
        <p className="dim">
          <Message text={reason} />{' '}
          <button
            type="button"
            className="link"
            aria-expanded={showsChange}
            onClick={() => setShowsChange(!showsChange)}
          >
            Definition
          </button>
        </p>
        {author && time && (
          <p className="dim">
            {state === 'accepted' ? 'Accepted' : 'Dismissed'} by {author}, {formatInstant(time, zone).join(' ')}
          </p>
        )}
        {problem && (
          <div className="note" data-tone="red">
            <Message text={problem} />
          </div>
        )}
        {showsChange && <CodeBlock text={JSON.stringify(change, null, 2)} label="the definition" />}
      </div>
      <div className="inline">
        {state === 'open' && button('dismiss', 'Dismiss')}
        {state === 'open' ? button('accept', 'Accept') : button('undo', 'Undo')}
      </div>
    </li>
  );
}

interface Props extends Deciding {
  readonly title: string;
  /** All in one state. */
  readonly suggestions: readonly Suggestion[];
}

export function SuggestionGroup({ title, suggestions, ...deciding }: Props): ReactNode {
  const [shown, setShown] = useState(STEP);
  const { length } = suggestions;
  const ids = suggestions.map(({ id }) => id);
  return (
    <section aria-label={title}>
      <header>
        <h2>
          {title} <span className="dim figures">{formatNumber(length)}</span>
        </h2>
        {suggestions[0]?.state === 'open' && length > 1 && (
          <Button h={28} px={10} disabled={deciding.busy} onClick={() => deciding.onDecide('accept', ids)}>
            Accept all {formatNumber(length)}
          </Button>
        )}
      </header>
      <ul>
        {suggestions.slice(0, shown).map((suggestion) => (
          <Row key={suggestion.id} suggestion={suggestion} {...deciding} />
        ))}
      </ul>
      {length > shown && (
        <button type="button" className="quiet" onClick={() => setShown(shown + STEP)}>
          Show more ({formatNumber(length - shown)} left)
        </button>
      )}
    </section>
  );
}
