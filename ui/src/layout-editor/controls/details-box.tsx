import type { ReactNode } from 'react';

function reveal(box: HTMLElement | null): void {
  box?.scrollIntoView({ block: 'nearest' });
}

/** The settings that open below a row. */
export function DetailsBox({ label, children }: { readonly label: string; readonly children: ReactNode }): ReactNode {
  return (
    <div ref={reveal} className="layout-details" role="group" aria-label={label}>
      {children}
    </div>
  );
}
