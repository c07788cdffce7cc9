import { IconCheck, IconCopy } from '@tabler/icons-react';
import { useClipboard, useDidUpdate } from '@mantine/hooks';
import type { ReactNode } from 'react';
import './code-block.css';
import { toast } from './toasts';

/** Text to read exactly or to paste elsewhere. `label` completes "Copy …". */
export function CodeBlock({ text, label }: { readonly text: string; readonly label: string }): ReactNode {
  const { copy, copied, error } = useClipboard();
  useDidUpdate(() => {
    // Browsers keep the clipboard from pages that are served over plain HTTP.
    if (error) toast(new Error('The browser did not allow copying. Select the text instead.'));
  }, [error]);
  return (
    <div className="code-block">
      <pre>{text}</pre>
      <button type="button" className="quiet" aria-label={`Copy ${label}`} onClick={() => copy(text)}>
        {copied ? <IconCheck color="var(--green)" /> : <IconCopy />}
      </button>
    </div>
  );
}
