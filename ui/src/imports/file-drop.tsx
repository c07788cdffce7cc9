import { Button, FileButton } from '@mantine/core';
import { type ReactNode, useRef, useState } from 'react';
import './imports.css';

type OnFile = (file: File) => void;

const ACCEPTED = '.csv,.tsv,.txt,.xlsx,.xlsm';

export function ChooseFile({ onFile, children }: { readonly onFile: OnFile; readonly children: string }): ReactNode {
  const reset = useRef<() => void>(null);
  const take = (file: File | null): void => {
    if (file) onFile(file);
    // Or the same file, once it is mended, could not be chosen again.
    reset.current?.();
  };
  return (
    <FileButton accept={ACCEPTED} onChange={take} resetRef={reset}>
      {(props) => (
        <Button variant="default" {...props}>
          {children}
        </Button>
      )}
    </FileButton>
  );
}

/** Takes a file that is dropped anywhere on its children. */
export function FileDrop({ onFile, children }: { readonly onFile: OnFile; readonly children: ReactNode }): ReactNode {
  const [isOver, setOver] = useState(false);
  return (
    <div
      className="file-drop"
      data-over={isOver || undefined}
      onDragOver={(event) => {
        if (!event.dataTransfer.types.includes('Files')) return;
        event.preventDefault();
        setOver(true);
      }}
      onDragLeave={() => setOver(false)}
      onDrop={(event) => {
        const [file] = event.dataTransfer.files;
        setOver(false);
        if (!file) return;
        event.preventDefault();
        onFile(file);
      }}
    >
      {children}
    </div>
  );
}
