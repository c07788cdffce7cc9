import { IconAlertTriangle, IconCheck } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { createStore, useStore } from '../browser/store';
import { explain, Message } from './states';

/** A button in a toast, such as Undo. If it fails, another toast says why. */
interface Offer {
  readonly label: string;
  readonly run: () => Promise<unknown>;
}

const toasts = createStore<readonly { readonly id: number; readonly news: string | Error; readonly offer?: Offer }[]>(
  [],
);
let lastId = 0;

const dismiss = (id: number): void => toasts.set(toasts.get().filter((other) => other.id !== id));

export function toastWithOffer(news: string | Error, offer: Offer | undefined): void {
  const id = ++lastId;
  toasts.set([...toasts.get(), { id, news, offer }]);
  setTimeout(() => dismiss(id), offer ? 15_000 : news instanceof Error ? 10_000 : 4000);
}

/** Tells of something that is done, or that failed. */
export function toast(news: string | Error): void {
  toastWithOffer(news, undefined);
}

function accept(id: number, { run }: Offer): void {
  dismiss(id);
  run().catch((error: unknown) => toast(error as Error));
}

export function Toasts(): ReactNode {
  return (
    <div className="toasts" aria-live="polite">
      {useStore(toasts).map(({ id, news, offer }) => (
        <div key={id} className="toast">
          {news instanceof Error ? <IconAlertTriangle color="var(--red)" /> : <IconCheck color="var(--green)" />}
          <span className="grow">
            <Message text={news instanceof Error ? explain(news) : news} />
          </span>
          {offer && (
            <button type="button" className="quiet" data-on onClick={() => accept(id, offer)}>
              {offer.label}
            </button>
          )}
        </div>
      ))}
    </div>
  );
}
