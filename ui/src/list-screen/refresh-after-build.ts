import { useIsMutating } from '@tanstack/react-query';
import { useEffect, useRef } from 'react';
import { isChanging, refresh } from '../api/queries';
import type { Segment } from '../api/types';

/** Reads the rows again once the segment's build is over. It lets a save end first, since that may be its deletion. */
export function useRefreshAfterBuild(segment: Segment | undefined): void {
  const changing = segment && isChanging(segment);
  const saving = useIsMutating() > 0;
  const due = useRef(false);
  useEffect(() => {
    if (changing) due.current = true;
    if (changing || saving || !due.current) return;
    due.current = false;
    if (changing === false) void refresh('data');
  }, [changing, saving]);
}
