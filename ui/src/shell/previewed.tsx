import { useDidUpdate } from '@mantine/hooks';
import { type ReactNode, useEffect, useState } from 'react';
import type { LayoutPreview } from '../../../src/ui-contract';
import { ApiError } from '../api/client';
import { FollowsPreview, preview, shownPreview } from '../api/preview';
import { fetchResources, refresh, type Resources, ResourcesOverride, useOwnResources } from '../api/queries';
import { useStore } from '../browser/store';
import { toast } from '../kit/toasts';

const TYPING_MS = 150;

/** All in a preview that can change which rows are read. Typing a label reads none again, since each read is audited. */
function rowsKey(shown: LayoutPreview | undefined): string {
  const cosmetic = ['menus', 'label', 'help', 'sections', 'actions', 'quick_filters'];
  return JSON.stringify(shown ?? null, (key, value: unknown) => (cosmetic.includes(key) ? undefined : value));
}

/** The resources as the preview has them. The last answer stays until the next one has come. */
export function usePreviewedResources(): Resources | undefined {
  const wanted = useStore(preview);
  const own = useOwnResources();
  const [resources, setResources] = useState<Resources>();
  const [readUnder, setReadUnder] = useState(rowsKey(undefined));
  useEffect(() => {
    const controller = new AbortController();
    const show = async (): Promise<void> => {
      const described = wanted && (await fetchResources(wanted, controller.signal));
      shownPreview.set(wanted);
      setResources(described);
      setReadUnder(rowsKey(wanted));
    };
    const fail = (error: Error): void => {
      // A draft that is half typed is refused, and the next keystroke mends it.
      if (!controller.signal.aborted && !(error instanceof ApiError && error.status === 400)) toast(error);
    };
    const timer = setTimeout(() => void show().catch(fail), wanted ? TYPING_MS : 0);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [wanted, own]);
  // After the screens have been drawn again, so that none asks for a column that the role lacks.
  useDidUpdate(() => void refresh('data'), [readUnder]);
  return resources;
}

/** Draws its children from a preview's resources, while there is one. */
export function Previewed({
  resources,
  children,
}: {
  readonly resources: Resources | undefined;
  readonly children: ReactNode;
}): ReactNode {
  return (
    <FollowsPreview value>
      <ResourcesOverride value={resources}>{children}</ResourcesOverride>
    </FollowsPreview>
  );
}
