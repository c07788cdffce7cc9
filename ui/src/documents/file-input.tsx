import { Button, Input, Loader } from '@mantine/core';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import type { UploadDescription } from '../../../src/ui-contract';
import { api, resourceUrl } from '../api/client';
import type { Field } from '../api/types';
import { explain, Message } from '../kit/states';
import { FileName } from '../values/document-value';
import { formatNumber } from '../values/numbers';
import { formatBytes } from '../values/quantities';
import { type DocumentField, isDocumentField } from './document';
import { chosenFile, fileEntry } from './file-entry';
import './documents.css';

const MIB = 1024 * 1024;

/** A limit that was set in MiB is told in MiB. */
function tooLarge(name: string, size: number, most: number): string {
  const words = (bytes: number): string =>
    most % MIB === 0 ? `${formatNumber(Math.ceil((10 * bytes) / MIB) / 10)} MiB` : formatBytes(bytes);
  return `${name} is too large: it holds ${words(size)}, and the limit is ${words(most)}.`;
}

const IMAGES = 'image/png,image/jpeg,image/gif,image/webp,image/avif,image/bmp';

/** An address is typed instead. */
export function takesUploads(field: Field): field is DocumentField {
  return isDocumentField(field) && field.format.holds !== 'url';
}

/** What a file is for: a resource's field or, with `action`, a field of that action's form. */
export interface UploadTarget {
  readonly resource: string;
  readonly field: string;
  readonly action?: string;
}

interface Props {
  readonly target: UploadTarget;
  readonly label: string;
  readonly rules: { readonly kind: string; readonly max_bytes?: number };
  readonly nullable: boolean;
  /** Null for no file. Any text that this input did not make stands for the file that the record has. */
  readonly entry: string | null;
  /** Shows the file that the record has. */
  readonly held?: ReactNode;
  readonly onChange: (entry: string | null) => void;
  readonly error?: ReactNode;
  readonly description?: ReactNode;
  readonly hideLabel?: boolean;
  readonly required?: boolean;
}

function send({ resource, ...named }: UploadTarget, file: File, signal: AbortSignal): Promise<UploadDescription> {
  const path = `${resourceUrl(resource)}/uploads?${new URLSearchParams({ ...named, name: file.name })}`;
  return api('POST', path, { body: file, signal, headers: { 'Content-Type': 'application/octet-stream' } });
}

/** Uploads a file as soon as it is chosen or dropped. Nothing changes until the form is saved. */
export function FileInput(props: Props): ReactNode {
  const { target, label, rules, nullable, entry, held, error, description, hideLabel, required } = props;
  const [first] = useState(chosenFile(entry) ? null : entry);
  const [refusal, setRefusal] = useState<string>();
  const picker = useRef<HTMLInputElement>(null);
  const sending = useRef<AbortController>(undefined);
  // The rest of the form may have changed by the time that an upload ends.
  const onChange = useRef(props.onChange);
  useEffect(() => void (onChange.current = props.onChange));
  useEffect(() => () => sending.current?.abort(), []);

  const settle = (next: string | null, why?: string): void => {
    sending.current?.abort();
    setRefusal(why);
    onChange.current(next);
  };
  const choose = (file: File | undefined): void => {
    if (!file) return;
    const { name, size } = file;
    if (rules.max_bytes !== undefined && size > rules.max_bytes) {
      setRefusal(tooLarge(name, size, rules.max_bytes));
      return;
    }
    settle(fileEntry({ name, size }));
    const { signal } = (sending.current = new AbortController());
    // The form is drawn at once, or a key or another upload in the same instant would put this entry back as it was.
    send(target, file, signal).then(
      (upload) => signal.aborted || flushSync(() => settle(fileEntry(upload))),
      (thrown: unknown) => signal.aborted || flushSync(() => settle(first, explain(thrown as Error))),
    );
  };
  const chosen = chosenFile(entry);
  return (
    <Input.Wrapper
      className="field-input"
      labelElement="div"
      label={hideLabel ? undefined : label}
      description={description}
      withAsterisk={required}
      error={refusal ? <Message text={refusal} /> : error}
      errorProps={{ role: 'alert' }}
    >
      <div
        className="file-input"
        role="group"
        aria-label={label}
        onDragOver={(event) => event.preventDefault()}
        onDrop={(event) => {
          event.preventDefault();
          choose(event.dataTransfer.files[0]);
        }}
      >
        <span className="grow" role="status">
          {chosen && <FileName name={chosen.name} size={chosen.size} isImage={rules.kind === 'image'} />}
          {!chosen && (entry === null ? <span className="dim">No file</span> : held)}
          {chosen && !chosen.upload && <Loader size="xs" color="gray" role="img" aria-label="Uploading" />}
        </span>
        <input
          ref={picker}
          type="file"
          hidden
          accept={rules.kind === 'image' ? IMAGES : undefined}
          onChange={({ target: input }) => {
            choose(input.files?.[0]);
            input.value = '';
          }}
        />
        <Button variant="default" size="compact-sm" onClick={() => picker.current?.click()}>
          {entry === null ? 'Choose a file' : 'Replace'}
        </Button>
        {(entry !== first || (nullable && entry !== null)) && (
          <Button variant="default" size="compact-sm" onClick={() => settle(entry === first ? null : first)}>
            {entry === first || first === null ? 'Remove' : 'Undo'}
          </Button>
        )}
      </div>
    </Input.Wrapper>
  );
}
