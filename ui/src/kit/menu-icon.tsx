import { IconTable } from '@tabler/icons-react';
import { lazy, type ReactNode, Suspense } from 'react';

const plain = (): ReactNode => <IconTable />;

const NamedIcon = lazy<(props: { readonly name: string }) => ReactNode>(() =>
  import('./icon-set').then(
    (set) => ({ default: set.NamedIcon }),
    () => ({ default: plain }),
  ),
);

/** One of `MENU_ICONS`, or else a table. The set is loaded only if a menu uses it. */
export function MenuIcon({ name }: { readonly name: string | undefined }): ReactNode {
  if (name === undefined) return plain();
  return (
    <Suspense fallback={<IconTable visibility="hidden" />}>
      <NamedIcon name={name} />
    </Suspense>
  );
}
