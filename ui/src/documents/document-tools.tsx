import { ActionIcon } from '@mantine/core';
import {
  type Icon,
  IconChevronLeft,
  IconChevronRight,
  IconRotateClockwise,
  IconZoomIn,
  IconZoomOut,
} from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { KEYS, MOVES, type View } from './view';

interface Props {
  readonly view: View;
  readonly onChange: (move: (view: View) => View) => void;
}

export function DocumentTools({ view, onChange }: Props): ReactNode {
  const tool = (move: keyof typeof MOVES, words: string, Glyph: Icon): ReactNode => (
    <ActionIcon
      aria-label={words}
      title={`${words} (${Object.keys(KEYS).find((key) => KEYS[key] === move) ?? ''})`}
      onClick={() => onChange(MOVES[move])}
    >
      <Glyph />
    </ActionIcon>
  );
  return (
    <>
      {view.pages > 1 && (
        <span className="inline">
          {tool('previousPage', 'Previous page', IconChevronLeft)}
          <span className="figures" role="status" aria-label={`Page ${view.page} of ${view.pages}`}>
            {view.page} / {view.pages}
          </span>
          {tool('nextPage', 'Next page', IconChevronRight)}
        </span>
      )}
      {tool('zoomOut', 'Zoom out', IconZoomOut)}
      <button type="button" className="quiet figures" title="Fit the width (0)" onClick={() => onChange(MOVES.fit)}>
        {view.zoom * 100}%
      </button>
      {tool('zoomIn', 'Zoom in', IconZoomIn)}
      {tool('rotate', 'Rotate', IconRotateClockwise)}
    </>
  );
}
