import { Radio, TextInput } from '@mantine/core';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { convertingFormat, type FileOptions, parseTypedNumber } from '../../../src/ui-contract';
import { useCount, useResources } from '../api/queries';
import type { Field } from '../api/types';
import { FormDialog } from '../kit/form-dialog';
import { toast } from '../kit/toasts';
import type { Target } from '../list/selection';
import type { List } from '../list/use-list';
import { choicesOf } from '../values/choice';
import { DECIMAL_MARK, formatCount, formatNumber } from '../values/numbers';
import { ColumnChoice, exportColumns } from './column-choice';
import { download } from './download';
import { FileChoice, USUAL_FILE } from './file-choice';
import './exports.css';

interface Props {
  readonly list: List;
  readonly target: Target | undefined;
  readonly onClose: () => void;
}

/** Whether a file can hold the field in two ways. */
function isConverted(field: Field): boolean {
  return !field.masked && (convertingFormat(field) ?? choicesOf({ format: field.format })) !== undefined;
}

export function ExportDialog({ list, target, onClose }: Props): ReactNode {
  const { resource, query } = list;
  const columns = exportColumns(useResources(), list);
  const count = useCount(resource.name, query).data;
  const mayImport = resource.can.includes('import') && resource.can.includes('update');
  const [file, setFile] = useState<FileOptions>({
    ...USUAL_FILE,
    units: 'shown',
    baseline: mayImport ? 'true' : 'false',
  });
  const [properties, setProperties] = useState(columns.shown);
  const [rows, setRows] = useState(target ? 'selected' : 'all');
  const [first, setFirst] = useState(formatNumber(1000));
  const dialog = useRef(new AbortController());
  useEffect(() => {
    const lifetime = (dialog.current = new AbortController());
    return () => lifetime.abort();
  }, []);

  const chosen = columns.offered.filter(({ property }) => properties.includes(property));
  const hasTimes = chosen.some(({ found }) => found.kind === 'field' && found.field.type === 'timestamp');
  const hasUnits = chosen.some(({ found }) => found.kind === 'field' && isConverted(found.field));
  const limit = Number(parseTypedNumber(first, DECIMAL_MARK));
  const badLimit = rows === 'first' && !(Number.isSafeInteger(limit) && limit > 0);
  const selection = target && ('keys' in target ? { keys: [...target.keys] } : { except: [...target.except] });
  const selected =
    target && 'keys' in target
      ? formatNumber(target.keys.length)
      : count && formatCount({ ...count, count: count.count - (target?.except.length ?? 0) });

  const start = async (): Promise<void> => {
    const which = rows === 'first' ? { limit } : rows === 'selected' ? selection : {};
    const body = { ...query, pagination: undefined, fields: chosen.map(({ property }) => property), ...which };
    const { units, ...plain } = file;
    const options: FileOptions = file.format === 'jsonl' ? { ...plain, baseline: 'false' } : { ...plain, units };
    await download(resource.name, body, options).catch((error: unknown) => {
      // The dialog can be closed while the export waits for its turn.
      if (dialog.current.signal.aborted) toast(error as Error);
      throw error;
    });
  };
  return (
    <FormDialog
      title={`Export ${resource.label}`}
      action="Export"
      width={580}
      abortable
      disabled={chosen.length === 0 || badLimit}
      onSubmit={start}
      onClose={onClose}
    >
      <FileChoice
        value={file}
        onChange={setFile}
        timeZone={hasTimes ? query.time_zone : undefined}
        mayImport={mayImport}
        hasUnits={hasUnits}
      />
      <Radio.Group label="Rows" value={rows} onChange={setRows}>
        <div className="export-choices">
          {target && <Radio size="xs" value="selected" label={`Selected${selected ? ` (${selected})` : ''}`} />}
          <Radio size="xs" value="all" label={`All matching${count ? ` (${formatCount(count)})` : ''}`} />
          <span className="export-first">
            <Radio size="xs" value="first" label="The first" />
            <TextInput
              aria-label="Number of rows"
              inputMode="numeric"
              size="xs"
              w={76}
              error={badLimit}
              value={first}
              onChange={(event) => {
                setFirst(event.target.value);
                setRows('first');
              }}
            />
          </span>
        </div>
      </Radio.Group>
      <ColumnChoice columns={columns} value={properties} onChange={setProperties} />
    </FormDialog>
  );
}
