import { Checkbox, NativeSelect, SimpleGrid, Textarea } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { IconFileSpreadsheet } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { refresh } from '../api/queries';
import type { Resource } from '../api/types';
import { FormDialog } from '../kit/form-dialog';
import { ErrorNote } from '../kit/states';
import { NameInput } from '../kit/text-inputs';
import { toast } from '../kit/toasts';
import { listPath } from '../routes/paths';
import { useTimeZone } from '../session/time-zone';
import { isAdmin, useUser } from '../session/user';
import { counted } from '../values/numbers';
import { ChooseFile, FileDrop } from './file-drop';
import { ListMatches } from './list-matches';
import { Questions } from './questions';
import { type ListReport, newId, type Options, sendFile } from './send-file';

/** What was pasted or chosen. `id` stands for it in the query's key, since it may be megabytes long. */
interface Source {
  readonly id: string;
  readonly text: string;
  readonly file?: File;
}

const IDENTIFYING = ['text', 'uuid', 'integer', 'bigint'];

export function ListDialog({
  resource,
  onClose,
}: {
  readonly resource: Resource;
  readonly onClose: () => void;
}): ReactNode {
  const [, navigate] = useLocation();
  const [user, zone] = [useUser(), useTimeZone()];
  const [label, setLabel] = useState('');
  const [source, setSource] = useState<Source>({ id: '', text: '' });
  const [chosenField, setField] = useState<string>();
  const [answers, setAnswers] = useState<Options>({});
  const [isForAll, setForAll] = useState(false);
  const [settled] = useDebouncedValue(source, source.file ? 0 : 400);

  const fields = resource.fields.filter(
    ({ name, kind, type, masked, operators }) =>
      !masked &&
      kind === 'column' &&
      IDENTIFYING.includes(type) &&
      operators.includes('eq') &&
      resource.key.join() !== name,
  );
  const email = source.text.slice(0, 500).includes('@') ? fields.find(({ name }) => /e-?mail/i.test(name)) : undefined;
  const field = chosenField ?? email?.name ?? '';
  // With no field, the server goes by the file's header.
  const options = {
    ...answers,
    field: field || (chosenField === '' && resource.key.length === 1 ? resource.key[0] : undefined),
    time_zone: zone,
  };
  const send = ({ file, text }: Source, more: Options, signal?: AbortSignal): Promise<ListReport> =>
    sendFile(resource.name, 'segment-from-list', file ?? new Blob([text]), { ...options, ...more }, signal);
  const isGiven = settled.file !== undefined || settled.text.trim() !== '';
  const check = useQuery({
    queryKey: ['list-check', settled.id, options],
    queryFn: ({ signal }) => send(settled, { dry_run: 'true' }, signal),
    enabled: isGiven,
    placeholderData: (last) => (isGiven ? last : undefined),
    gcTime: 0,
  });
  const { data: report } = check;
  const isCurrent = settled === source && !check.isFetching;
  const records = isCurrent && report?.questions.length === 0 ? report.records : 0;

  const give = (given: Omit<Source, 'id'>): void => {
    setSource({ ...given, id: newId() });
    setAnswers({});
  };
  const take = (file: File): void => {
    give({ text: '', file });
    if (!label) setLabel(file.name.replace(/\.\w+$/, '').slice(0, 100));
  };
  const save = async (): Promise<void> => {
    const { segment } = await send(source, { label, shared_with: isForAll ? '*' : undefined });
    await refresh('segments');
    toast('Segment saved');
    if (segment) navigate(listPath(resource.name, { segment: segment.name }));
  };
  const keyLabel = resource.key
    .map((key) => resource.fields.find(({ name }) => name === key)?.label ?? key)
    .join(' and ');
  return (
    <FormDialog
      title="Segment from a list"
      action={records > 0 ? `Save ${counted(records, 'record')}` : 'Save segment'}
      width={620}
      disabled={records === 0}
      onSubmit={save}
      onClose={onClose}
    >
      <SimpleGrid cols={{ base: 1, xs: 2 }}>
        <NameInput value={label} onChange={setLabel} />
        <NativeSelect
          label="Each entry is"
          data={[
            { value: '', label: keyLabel },
            ...fields.map(({ name, label: words }) => ({ value: name, label: words })),
          ]}
          value={chosenField ?? report?.field ?? field}
          onChange={(event) => setField(event.target.value)}
        />
      </SimpleGrid>
      <FileDrop onFile={take}>
        {source.file ? (
          <div className="card import-line">
            <IconFileSpreadsheet className="dim" />
            <b className="grow clip">{source.file.name}</b>
            <button type="button" className="quiet" onClick={() => give({ text: '' })}>
              Remove
            </button>
          </div>
        ) : (
          <>
            <Textarea
              label="Entries"
              placeholder="Paste one on each line"
              rows={6}
              spellCheck={false}
              value={source.text}
              onChange={(event) => give({ text: event.target.value })}
            />
            <div className="import-line">
              <ChooseFile onFile={take}>Choose a file</ChooseFile>
              <span className="dim">or drop a CSV or Excel file here</span>
            </div>
          </>
        )}
      </FileDrop>
      <ErrorNote error={check.error} />
      {!report && check.isFetching && (
        <span className="dim" role="status">
          Looking the entries up…
        </span>
      )}
      {report && (
        <div className="file-drop" aria-busy={!isCurrent}>
          <Questions
            questions={report.questions}
            onAnswer={(option, value) => setAnswers({ ...answers, [option]: value })}
          />
          {report.questions.length === 0 && <ListMatches report={report} />}
        </div>
      )}
      <Checkbox
        label={`Share with every role, not only ${isAdmin(user) ? 'administrators' : user.role}`}
        checked={isForAll}
        onChange={(event) => setForAll(event.target.checked)}
      />
    </FormDialog>
  );
}
