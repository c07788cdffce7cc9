import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { useHistoryState } from 'wouter/use-browser-location';
import { api, resourceUrl } from '../../api/client';
import { refresh, useResources } from '../../api/queries';
import type { Resource, Row } from '../../api/types';
import { Page } from '../../kit/page';
import { toast } from '../../kit/toasts';
import { NEW_KEY, type NewState } from '../../list/new-button';
import { listPath, recordPath } from '../../routes/paths';
import { RecordForm } from './record-form';
import { slotsOf } from './slots';
import { blankDraft, type Form, useDraft } from './use-draft';

export function NewRecordPage({ resource }: { readonly resource: Resource }): ReactNode {
  const [, navigate] = useLocation();
  const state = useHistoryState<NewState | null>();
  const whereabouts = { label: `a new record in ${resource.label}`, href: recordPath(resource.name, NEW_KEY) };
  const form: Form = useDraft(slotsOf(useResources(), resource, 'creatable'), whereabouts, {
    async send(values, { base, reason }) {
      const body = { values: { ...base, ...values }, reason: reason.trim() || undefined };
      const { key } = await api<Row>('POST', `${resourceUrl(resource.name)}/records`, { body });
      form.setDraft(undefined);
      toast('Record created');
      navigate(recordPath(resource.name, key ?? ''), { replace: true });
      void refresh('data', 'segments');
    },
  });
  const discard = (): void => {
    form.setDraft(undefined);
    if (state) history.back();
    else navigate(listPath(resource.name));
  };
  const draft = form.draft ?? blankDraft(state?.preset ?? {});
  const first = form.slots.find(
    ({ property, stored }) => stored.some(({ required }) => required) && !draft.base[property],
  );
  return (
    <Page title="New record" parent={{ label: resource.label, href: listPath(resource.name) }}>
      <div className="page-body record">
        <div className="new-record">
          <RecordForm form={form} draft={draft} focus={first?.property} isNew onDiscard={discard} />
        </div>
      </div>
    </Page>
  );
}
