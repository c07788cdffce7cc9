import { type ReactNode, useCallback, useState } from 'react';
import { Sheet } from './sheet';
import { drawnSize, type Size, type View } from './view';

export interface PageProps<Source> {
  readonly source: Source;
  readonly name: string;
  readonly view: View;
  readonly frameWidth: number;
  readonly onFault: (fault: string) => void;
}

export function ImageView({ source, name, view, frameWidth, onFault }: PageProps<Blob | string>): ReactNode {
  const [natural, setNatural] = useState<Size>();
  const show = useCallback(
    (image: HTMLImageElement) => {
      const address = typeof source === 'string' ? source : URL.createObjectURL(source);
      image.src = address;
      return () => URL.revokeObjectURL(address);
    },
    [source],
  );
  // A small picture is not blown up to fill the frame.
  const width = natural && Math.min(frameWidth, view.turns % 2 ? natural.height : natural.width);
  return (
    <Sheet size={natural && drawnSize(natural, view, width ?? 0)} turns={view.turns}>
      <img
        ref={show}
        alt={name}
        referrerPolicy="no-referrer"
        onLoad={({ currentTarget: image }) => setNatural({ width: image.naturalWidth, height: image.naturalHeight })}
        onError={() => onFault('The image is damaged, or could not be loaded.')}
      />
    </Sheet>
  );
}
