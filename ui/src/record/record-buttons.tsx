import { useQueries } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { ActionButtons } from '../actions/action-buttons';
import type { Action } from '../actions/runs';
import { actionUrl, fetchPreview } from '../actions/use-preview';
import type { RecordRef } from './state/use-record';

/** A record's actions. Those that do not apply to it are dimmed, so that the rest keep their places along a queue. */
export function RecordButtons({ record, title }: { readonly record: RecordRef; readonly title: string }): ReactNode {
  const { resource, key } = record;
  const target = { keys: [key] };
  const conditional = resource.actions.filter((action) => action.conditional);
  const previews = useQueries({
    queries: conditional.map((action) => ({
      queryKey: ['data', resource.name, 'applies', key, action.name],
      queryFn: ({ signal }: { signal: AbortSignal }) => fetchPreview(actionUrl(resource.name, action), target, signal),
      gcTime: 0,
    })),
  });
  const obstacle = (action: Action): string | undefined =>
    previews[conditional.indexOf(action)]?.data?.count === 0 ? 'Does not apply to this record' : undefined;
  return <ActionButtons key={key} resource={resource} target={target} title={title} obstacle={obstacle} />;
}
