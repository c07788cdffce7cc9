import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { useHistoryState } from 'wouter/use-browser-location';
import { api, resourceUrl } from '../../api/client';
import { refresh, useResources } from '../../api/queries';
import type { Resource, Row } from '../../api/types';
import { Page } from '../../kit/page';
import { toast } from '../../kit/toasts';
import { canPreset, newRecordPath } from '../../list/new-button';
import { useParameters } from '../../routes/address';
import { listPath, recordPath } from '../../routes/paths';
import { keyLabel } from '../../values/keys';
import type { Values } from '../state/use-record';
import { RecordForm } from './record-form';
import { assumedUnits, slotsOf } from './slots';
import { blankDraft, type Form, useDraft } from './use-draft';

function NewRecordForm({ resource, preset }: { readonly resource: Resource; readonly preset: Values }): ReactNode {
  const [, navigate] = useLocation();
  const state = useHistoryState<object | null>();
  const parents = resource.relations.flatMap(({ name, label }) =>
    preset[name] ? ` for ${label} ${keyLabel((preset[name] as { key: string }).key)}` : [],
  );
  const whereabouts = {
    label: `a new record in ${resource.label}${parents.join('')}`,
    href: newRecordPath(resource, preset),
  };
  const form: Form = useDraft(slotsOf(useResources(), resource, 'creatable'), whereabouts, {
    async send(values, sent) {
      const { base, reason } = sent;
      const body = {
        values: { ...base, ...values },
        units: assumedUnits(form.slots, sent),
        reason: reason.trim() || undefined,
      };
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
  const draft = form.draft ?? blankDraft(preset);
  const first = form.slots.find(
    ({ property, stored }) => stored.some(({ required }) => required) && !draft.base[property],
  );
  return (
    <Page title="New record" parent={{ label: resource.label, href: listPath(resource.name) }}>
      <div className="page-body record">
        <div className="new-record">
          <RecordForm resource={resource} form={form} draft={draft} focus={first?.property} isNew onDiscard={discard} />
        </div>
      </div>
    </Page>
  );
}

export function NewRecordPage({ resource }: { readonly resource: Resource }): ReactNode {
  const given = [...useParameters()].filter(([name]) => canPreset(resource, name));
  const preset = Object.fromEntries(given.map(([name, key]) => [name, { key }]));
  return <NewRecordForm key={newRecordPath(resource, preset)} resource={resource} preset={preset} />;
}
