import { Button, SegmentedControl, TextInput } from '@mantine/core';
import { IconBulb, IconSearch } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useDeferredValue, useState } from 'react';
import type { SuggestionList } from '../../../src/ui-contract';
import { Page } from '../kit/page';
import { EmptyState, Message, NotLoaded } from '../kit/states';
import { toast } from '../kit/toasts';
import { counted, formatNumber } from '../values/numbers';
import { DependentsDialog } from './dependents-dialog';
import { decide, dependentsIn, lookAgain, type Suggestion, useSuggestions, type Verb } from './queries';
import { SuggestionGroup } from './suggestion-group';
import './suggestions.css';

const KINDS: Readonly<Record<Suggestion['kind'], string>> = {
  secret: 'Secrets',
  scope: 'Soft deletion',
  lock_version: 'Lock versions',
  relation: 'Relations',
  timestamps: 'Timestamps',
};
const STATES: Readonly<Record<Suggestion['state'], string>> = {
  open: 'Open',
  accepted: 'Accepted',
  dismissed: 'Dismissed',
};
const DONE: Readonly<Record<Verb, string>> = {
  accept: 'Accepted',
  dismiss: 'Dismissed',
  undo: 'Undid the decision on',
};

interface Decision {
  readonly verb: Verb;
  readonly ids: readonly string[];
  readonly force?: boolean;
}

async function decideAndTell({ verb, ids, force }: Decision): Promise<void> {
  const done = await decide(verb, ids, force);
  if (done > 0) toast(`${DONE[verb]} ${counted(done, 'suggestion')}.`);
  if (done < ids.length)
    toast(new Error(`${counted(ids.length - done, 'suggestion')} had changed since this page was loaded.`));
}

function matches({ resource, reason, problem = '' }: Suggestion, search: string): boolean {
  const plain = (text: string): string => text.toLowerCase().replaceAll('_', ' ');
  const text = plain(`${resource} ${reason} ${problem}`);
  return plain(search)
    .split(' ')
    .every((word) => text.includes(word));
}

function Notes({ data, meta: { skipped, unchecked } }: SuggestionList): ReactNode {
  const flagged = data.filter(({ problem }) => problem).length;
  const reasons = [...new Set(skipped.map(({ reason }) => reason))];
  return (
    <>
      {flagged > 0 && (
        <div className="note" data-tone="red">
          {counted(flagged, 'accepted suggestion no longer fits', 'accepted suggestions no longer fit')}. See Accepted.
        </div>
      )}
      {unchecked > 0 && (
        <div className="note" role="status">
          Still looking, with {counted(unchecked, 'table')} to go.
        </div>
      )}
      {skipped.length > 0 && (
        <div className="note" data-tone="amber">
          {counted(skipped.length, 'table')} could not be checked in full.{' '}
          <Message text={reasons.slice(0, 10).join(' ')} />
        </div>
      )}
    </>
  );
}

export function SuggestionsScreen(): ReactNode {
  const { data: list, error, refetch } = useSuggestions();
  const [state, setState] = useState<Suggestion['state']>('open');
  const [typed, setTyped] = useState('');
  const search = useDeferredValue(typed);
  const looking = useMutation({ mutationFn: lookAgain, onError: (failure) => toast(failure) });
  const deciding = useMutation({
    mutationFn: decideAndTell,
    onError: (failure) => dependentsIn(failure) ?? toast(failure),
  });
  const dependents = dependentsIn(deciding.error);
  const found = list?.data.filter((one) => matches(one, search)) ?? [];
  const shown = found.filter((one) => one.state === state).sort((a, b) => Number(!a.problem) - Number(!b.problem));
  const states = Object.entries(STATES).map(([value, label]) => {
    return { value, label: `${label} ${formatNumber(found.filter((one) => one.state === value).length)}` };
  });
  const again = (
    <Button h={28} variant="default" loading={looking.isPending} onClick={() => looking.mutate()}>
      Look again
    </Button>
  );
  return (
    <Page title="Suggestions" actions={again}>
      {!list && <NotLoaded error={error} onRetry={refetch} />}
      {list && (
        <div className="page-body">
          <div className="suggestions">
            <p className="dim">
              Habits of the application that its schema does not state. Each one changes rows, rights or writes for
              everyone, so it waits until you accept it.
            </p>
            <div className="suggestions-bar">
              <SegmentedControl data={states} value={state} onChange={(value) => setState(value as typeof state)} />
              <TextInput
                type="search"
                aria-label="Search the suggestions"
                placeholder="Search"
                leftSection={<IconSearch />}
                value={typed}
                onChange={({ target }) => setTyped(target.value)}
              />
            </div>
            <Notes {...list} />
            {Object.entries(KINDS).map(([kind, title]) => {
              const suggestions = shown.filter((one) => one.kind === kind);
              return (
                suggestions.length > 0 && (
                  <SuggestionGroup
                    key={`${state} ${kind}`}
                    {...{ title, suggestions }}
                    busy={deciding.isPending}
                    onDecide={(verb, ids) => deciding.mutate({ verb, ids })}
                  />
                )
              );
            })}
            {shown.length === 0 && (
              <EmptyState icon={IconBulb} title={search ? 'No suggestion matches' : `No ${state} suggestions`} />
            )}
          </div>
        </div>
      )}
      {dependents && deciding.variables && (
        <DependentsDialog
          verb={deciding.variables.verb}
          dependents={dependents}
          onConfirm={() => decideAndTell({ ...deciding.variables, force: true })}
          onClose={deciding.reset}
        />
      )}
    </Page>
  );
}
