import type { ReactNode } from 'react';

/** A link to an address from the data, or only its text if there is no safe one. The other site learns nothing of ours. */
export function OutsideLink({ href, children }: { readonly href?: string; readonly children?: ReactNode }): ReactNode {
  if (!href) return children;
  return (
    <a className="link" href={href} target={href.startsWith('http') ? '_blank' : undefined} rel="noopener noreferrer">
      {children}
    </a>
  );
}
