import { IconFileSpreadsheet } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { ApiError } from '../api/client';
import { refresh } from '../api/queries';
import type { Resource } from '../api/types';
import { FormDialog } from '../kit/form-dialog';
import { EmptyState, ErrorNote } from '../kit/states';
import { ReasonInput } from '../kit/text-inputs';
import { toast } from '../kit/toasts';
import { useTimeZone } from '../session/time-zone';
import { counted, formatNumber } from '../values/numbers';
import { ChooseFile, FileDrop } from './file-drop';
import { ImportProgress } from './import-progress';
import { type Choices, ImportReview } from './import-review';
import { type ImportReport, newId, sendFile } from './send-file';
import { useChanges } from './use-changes';

/** A file with the choices made for it. Its id keeps a second click, or a retry, from importing it twice. */
interface Attempt extends Choices {
  readonly id: string;
  readonly file: File;
}

const CHANGES_A_PAGE = 5000;

const CHANGED = 'Records have changed since the check, so nothing was saved. Look at the new check above.';

function isConflict({ problem }: ApiError): boolean {
  return (problem.errors as ImportReport['errors'] | undefined)?.some(({ code }) => code === 'conflict') ?? false;
}

function send(
  { name }: Resource,
  { id, file, answers, map }: Attempt,
  more: object,
  signal?: AbortSignal,
): Promise<ImportReport> {
  const entries = Object.entries(map).map((pair) => pair.join(':'));
  return sendFile(
    name,
    'import',
    file,
    { ...answers, units: answers.units ?? 'ask', id, map: entries, ...more },
    signal,
  );
}

/** An answer about conflicts covered those that were shown, so a new check has to ask again. */
function afresh({ answers, ...attempt }: Attempt): Attempt {
  return { ...attempt, answers: { ...answers, conflicts: undefined }, id: newId() };
}

function describe({ rows, detected: { sheet, encoding, delimiter, header_row: header } }: ImportReport): string {
  const form = sheet === undefined ? [encoding?.toUpperCase(), `${delimiter}s`] : [`sheet “${sheet}”`];
  return [counted(rows, 'row'), ...form, `header in row ${header}`].join(' · ');
}

export function ImportDialog({
  resource,
  onClose,
}: {
  readonly resource: Resource;
  readonly onClose: () => void;
}): ReactNode {
  const zone = useTimeZone();
  const [attempt, setAttempt] = useState<Attempt>();
  // Kept apart from the query, so that the controls stay when a choice is refused.
  const [report, setReport] = useState<ImportReport>();
  const [reason, setReason] = useState('');
  const [isRunning, setRunning] = useState(false);
  const running = useRef<AbortController>(null);
  useEffect(() => () => running.current?.abort(), []);
  const dryRun = { dry_run: 'true', changes: String(CHANGES_A_PAGE) };
  const check = useQuery({
    queryKey: ['import', attempt?.id],
    async queryFn({ signal }) {
      setReport(await send(resource, attempt as Attempt, dryRun, signal));
      return true;
    },
    enabled: attempt !== undefined,
    staleTime: Infinity,
    gcTime: 0,
  });

  const checkAgain = (): void => setAttempt((last) => last && afresh(last));
  const listed = useChanges(
    report,
    (row) => send(resource, { ...(attempt as Attempt), id: newId() }, { ...dryRun, changes_from: String(row) }),
    checkAgain,
  );

  const take = (file: File): void => {
    if (isRunning) return;
    setReport(undefined);
    // Only a mended copy of the same file keeps the choices.
    const kept = attempt?.file.name === file.name && !check.error ? attempt : { answers: { time_zone: zone }, map: {} };
    setAttempt(afresh({ ...kept, file, id: '' }));
  };
  const run = async (): Promise<void> => {
    running.current = new AbortController();
    setRunning(true);
    try {
      const { created, updated } = await send(
        resource,
        attempt as Attempt,
        { reason: reason.trim() || undefined, check: report?.check },
        running.current.signal,
      );
      toast(`Imported: ${formatNumber(created)} created, ${formatNumber(updated)} updated`);
    } catch (error) {
      if (!(error instanceof ApiError && ['import_refused', 'import_changed'].includes(error.problem.code)))
        throw error;
      checkAgain();
      if (error.problem.code === 'import_changed' || isConflict(error)) throw new Error(CHANGED, { cause: error });
      throw error;
    } finally {
      setRunning(false);
      void refresh('data', 'segments');
    }
  };

  const changes = report ? report.created + report.updated : 0;
  const isReady = check.isSuccess && !check.isFetching && report?.error_count === 0 && changes > 0;
  return (
    <FormDialog
      title={`Import into ${resource.label}`}
      action={isReady ? `Import ${counted(changes, 'row')}` : 'Import'}
      width={attempt ? 900 : 560}
      disabled={!isReady}
      abortable
      onSubmit={run}
      onClose={onClose}
    >
      <FileDrop onFile={take}>
        {attempt ? (
          <fieldset disabled={isRunning} aria-busy={check.isFetching}>
            <div className="import-line">
              <IconFileSpreadsheet className="dim" />
              <b className="clip">{attempt.file.name}</b>
              <span className="grow clip dim">{report && describe(report)}</span>
              <ChooseFile onFile={take}>Choose another file</ChooseFile>
            </div>
            <ErrorNote error={check.error} />
            {report && (
              <ImportReview
                resource={resource}
                report={report}
                changes={listed}
                choices={attempt}
                onChange={(choices) => setAttempt({ ...attempt, ...choices, id: newId() })}
              />
            )}
            {check.isFetching || isRunning ? (
              <ImportProgress resource={resource.name} id={attempt.id} isDryRun={!isRunning} />
            ) : (
              isReady && (
                <ReasonInput
                  size="xs"
                  aria-label="Reason"
                  placeholder="Reason, for the audit log (optional)"
                  value={reason}
                  onChange={setReason}
                />
              )
            )}
          </fieldset>
        ) : (
          <EmptyState
            icon={IconFileSpreadsheet}
            title="Drop a CSV or Excel file here"
            actions={<ChooseFile onFile={take}>Choose a file</ChooseFile>}
          >
            A row updates the record that has its key, or creates one. You see what would change before anything is
            saved.
          </EmptyState>
        )}
      </FileDrop>
    </FormDialog>
  );
}
