import type { ReactNode } from 'react';
import type { Size } from './view';

interface Props {
  readonly size: Size | undefined;
  readonly turns: number;
  readonly children: ReactNode;
}

/** Turns a page, and takes the room that it then needs, which a transform alone would not. */
export function Sheet({ size = { width: 0, height: 0 }, turns, children }: Props): ReactNode {
  return (
    <div className="sheet" style={turns % 2 ? { width: size.height, height: size.width } : size}>
      <div style={{ ...size, rotate: `${turns * 90}deg` }}>{children}</div>
    </div>
  );
}
