import { ActionIcon } from '@mantine/core';
import { IconDownload, IconExternalLink } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { SERVED } from '../browser/served';
import { saveFile } from '../browser/save-file';
import { toast } from '../kit/toasts';
import type { Document, Kept } from './document';
import { bodyOf, requestDocument } from './use-content';

function nameOf({ headers }: Response): string | undefined {
  const disposition = headers.get('content-disposition') ?? '';
  const encoded = /filename\*=UTF-8''([^;]+)/i.exec(disposition)?.[1];
  return encoded ? decodeURIComponent(encoded) : /filename="?([^";]+)/.exec(disposition)?.[1];
}

/** A link cannot carry a reason, except in an address, where proxies would log it. */
async function saveRevealed(from: Kept, name: string): Promise<void> {
  const response = await requestDocument({ ...from, path: `${from.path}?download=true` });
  saveFile(await bodyOf(response), nameOf(response) ?? name);
}

/** Saves a document, or opens it on its own site. */
export function DownloadButton({ document: { from, name } }: { readonly document: Document }): ReactNode {
  const { mutate, isPending } = useMutation({ mutationFn: (kept: Kept) => saveRevealed(kept, name), onError: toast });
  if ('path' in from && from.reason !== undefined) {
    return (
      <ActionIcon aria-label="Download" title="Download" loading={isPending} onClick={() => mutate(from)}>
        <IconDownload />
      </ActionIcon>
    );
  }
  const [words, link] =
    'path' in from
      ? ['Download', { href: `${SERVED.base}/api${from.path}?download=true`, download: true }]
      : ['Open on its site', { href: from.url, target: '_blank', rel: 'noopener noreferrer' }];
  return (
    <ActionIcon component="a" aria-label={words} title={words} {...link}>
      {'path' in from ? <IconDownload /> : <IconExternalLink />}
    </ActionIcon>
  );
}
