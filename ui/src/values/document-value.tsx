import { IconExternalLink, IconFile, IconPhoto } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Cut, type DocumentFormat, parseSummary, type Value } from '../../../src/ui-contract';
import { safeAddress } from './addresses';
import { formatBytes } from './quantities';
import './document-value.css';

/** The size of bytes, whether they were cut, came whole in hex, or are summarized in the audit log. */
export function sizeOfBytes(value: Value | undefined): number | undefined {
  if (value instanceof Cut) return value.size;
  return typeof value === 'string' && value.startsWith('\\x') ? value.length / 2 - 1 : parseSummary(value)?.size;
}

/** The address of a document on another site, if it is safe to link to. */
export function webAddress(value: Value): URL | undefined {
  const address = typeof value === 'string' ? safeAddress(value.trim()) : undefined;
  return address?.startsWith('http') ? new URL(address) : undefined;
}

/** The end of a document's key or of its address. */
export function fileNameIn({ holds }: DocumentFormat, value: Value): string | undefined {
  if (holds === 'bytes' || typeof value !== 'string') return undefined;
  const url = holds === 'url' ? webAddress(value) : undefined;
  return (url?.pathname ?? value).split('/').findLast(Boolean) ?? url?.host;
}

interface NameProps {
  readonly name?: string;
  readonly size?: number;
  readonly isImage?: boolean;
}

export function FileName({ name, size, isImage }: NameProps): ReactNode {
  return (
    <span className="file-name">
      {isImage ? <IconPhoto aria-hidden /> : <IconFile aria-hidden />}
      {name && <span className="clip">{name}</span>}
      {size !== undefined && <span className={name ? 'dim figures' : 'figures'}>{formatBytes(size)}</span>}
    </span>
  );
}

/** A value that was too large to fetch: the start of its text, or the size of its bytes. */
export function CutValue({
  cut: { size, preview },
  isImage,
}: {
  readonly cut: Cut;
  readonly isImage: boolean;
}): ReactNode {
  if (preview === undefined) return <FileName size={size} isImage={isImage} />;
  return <span title={`The start of ${formatBytes(size)}`}>{preview}…</span>;
}

interface Props {
  readonly format: DocumentFormat;
  readonly value: Value;
  readonly inLink?: boolean;
}

/** A document in a cell or a list of fields: its name or its size. An address is a link, and is never loaded here. */
export function DocumentValue({ format, value, inLink }: Props): ReactNode {
  const size = format.holds === 'bytes' ? sizeOfBytes(value) : undefined;
  const shown = <FileName name={fileNameIn(format, value)} size={size} isImage={format.kind === 'image'} />;
  if (format.holds !== 'url' || typeof value !== 'string') return shown;
  const url = webAddress(value);
  if (!url) return value;
  if (inLink) return shown;
  return (
    <a className="link file-name" href={url.href} target="_blank" rel="noopener noreferrer" title={url.href}>
      {shown}
      <IconExternalLink aria-label="Opens another site" />
    </a>
  );
}
