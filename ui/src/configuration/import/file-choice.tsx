import { Button, FileButton, Textarea } from '@mantine/core';
import { useDebouncedCallback } from '@mantine/hooks';
import { IconFileUpload } from '@tabler/icons-react';
import { type ReactNode, useRef, useState } from 'react';
import { toast } from '../../kit/toasts';

/** More than the server takes, so a file that is cut here is refused as too large. */
const MOST_READ = 8 * 1024 * 1024;

/** Chooses a file, or takes pasted text for one. While the user types, there is none. */
export function FileChoice({ onChange }: { readonly onChange: (file: Blob | undefined) => void }): ReactNode {
  const [{ name, text }, setChoice] = useState<{ readonly name?: string; readonly text: string }>({ text: '' });
  const reset = useRef<() => void>(null);
  const settle = useDebouncedCallback((typed: string) => onChange(typed.trim() ? new Blob([typed]) : undefined), 400);
  const choose = (file: File | null): void => {
    if (!file) return;
    settle.cancel();
    setChoice({ name: file.name, text: '' });
    onChange(undefined);
    // A copy, since a browser refuses to send a file that has been saved again since it was chosen.
    file
      .slice(0, MOST_READ)
      .arrayBuffer()
      .then(
        (bytes) => onChange(new Blob([bytes])),
        (error: unknown) => toast(error as Error),
      );
    // So that the same file can be chosen again once it is mended.
    reset.current?.();
  };
  const type = (typed: string): void => {
    setChoice({ text: typed });
    onChange(undefined);
    settle(typed);
  };
  return (
    <>
      <div className="config-line">
        <FileButton accept=".yaml,.yml,.json" resetRef={reset} onChange={choose}>
          {(props) => (
            <Button variant="default" leftSection={<IconFileUpload />} data-autofocus {...props}>
              Choose a file
            </Button>
          )}
        </FileButton>
        <span className="grow dim">{name ?? 'One that Export made, here or on another installation.'}</span>
      </div>
      <Textarea
        label="Or paste its text"
        rows={name ? 1 : 5}
        resize="vertical"
        spellCheck={false}
        classNames={{ input: 'config-text' }}
        value={text}
        onChange={({ target }) => type(target.value)}
      />
    </>
  );
}
