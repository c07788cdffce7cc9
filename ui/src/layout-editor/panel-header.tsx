import { ActionIcon } from '@mantine/core';
import { IconChevronDown, IconChevronUp, IconX } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { flushSync } from 'react-dom';
import { editedPart, type LayoutPart } from '../kit/edit-layout';
import { discardDrafts, drafts } from './draft/drafts';
import { DiscardDialog } from './save-bar';

interface Props {
  readonly part: LayoutPart;
  /** On a phone, whether the sheet is down, so that the page can be seen. */
  readonly isLowered: boolean;
  readonly onLower: (isLowered: boolean) => void;
}

function close(part: LayoutPart): void {
  discardDrafts();
  flushSync(() => editedPart.set(undefined));
  const opener = document.querySelector<HTMLElement>(part === 'menu' ? 'nav [data-edits]' : 'main [data-edits]');
  (opener?.checkVisibility() ? opener : document.querySelector('main'))?.focus();
}

export function PanelHeader({ part, isLowered, onLower }: Props): ReactNode {
  const [isAsking, setAsking] = useState(false);
  return (
    <header className="layout-header">
      <h2 className="grow">Edit layout</h2>
      <ActionIcon
        className="layout-lower"
        aria-label={isLowered ? 'Show the settings' : 'Show the page'}
        onClick={() => onLower(!isLowered)}
      >
        {isLowered ? <IconChevronUp /> : <IconChevronDown />}
      </ActionIcon>
      <ActionIcon
        aria-label="Close the layout editor"
        onClick={() => (drafts.get().size > 0 ? setAsking(true) : close(part))}
      >
        <IconX />
      </ActionIcon>
      {isAsking && (
        <DiscardDialog action="Discard and close" onDiscard={() => close(part)} onClose={() => setAsking(false)} />
      )}
    </header>
  );
}
