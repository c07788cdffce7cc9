import { IconAlertTriangle, IconCheck } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { createStore, useStore } from '../browser/store';
import { explain, Message } from './states';

const toasts = createStore<readonly { readonly id: number; readonly news: string | Error }[]>([]);
let lastId = 0;

/** Tells of something that is done, or that failed. */
export function toast(news: string | Error): void {
  const id = ++lastId;
  toasts.set([...toasts.get(), { id, news }]);
  setTimeout(() => toasts.set(toasts.get().filter((other) => other.id !== id)), news instanceof Error ? 10_000 : 4000);
}

export function Toasts(): ReactNode {
  return (
    <div className="toasts" aria-live="polite">
      {useStore(toasts).map(({ id, news }) => (
        <div key={id} className="toast">
          {news instanceof Error ? <IconAlertTriangle color="var(--red)" /> : <IconCheck color="var(--green)" />}
          <span>
            <Message text={news instanceof Error ? explain(news) : news} />
          </span>
        </div>
      ))}
    </div>
  );
}
