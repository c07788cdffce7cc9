import type { ReactNode } from 'react';
import type { LayoutPart } from '../kit/edit-layout';

export function LayoutEditor({ part }: { readonly part: LayoutPart }): ReactNode {
  return <aside aria-label="Layout editor" data-part={part} />;
}
