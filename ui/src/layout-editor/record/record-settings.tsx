import type { ReactNode } from 'react';
import type { Resource } from '../../api/types';
import { ActionOrder } from './action-order';
import { Documents } from './documents';
import { Figures } from './figures';
import { RelatedLists } from './related-lists';
import { Sections } from './sections';

export function RecordSettings({ resource }: { readonly resource: Resource }): ReactNode {
  return (
    <>
      <Figures resource={resource} />
      <Sections resource={resource} />
      <RelatedLists resource={resource} />
      <Documents resource={resource} />
      <ActionOrder resource={resource} />
    </>
  );
}
