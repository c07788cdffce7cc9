import { IconLock } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import {
  Cut,
  decodeKey,
  ExactNumber,
  isDocumentFormat,
  stringifyExactJson,
  type Value,
} from '../../../src/ui-contract';
import { isLeftOut } from '../api/left-out';
import { recordPath } from '../routes/paths';
import { useTimeZone } from '../session/time-zone';
import { Choice, toneOf } from './choice';
import { CutValue, DocumentValue } from './document-value';
import { FormattedText } from './formatted-text';
import { recordName } from './keys';
import { formatNumber } from './numbers';
import { type Found, isQuantity, keyFieldOf } from './properties';
import { quantityOf } from './quantities';
import { formatDay, formatInstant } from './times';

export function textOf(value: Value | undefined): string {
  if (value === null || value === undefined || isLeftOut(value)) return '';
  return typeof value === 'object' && !(value instanceof ExactNumber) ? stringifyExactJson(value) : String(value);
}

function Instant({ value }: { readonly value: string }): ReactNode {
  const [day, clock] = formatInstant(value, useTimeZone());
  return (
    <time className="figures" dateTime={value} title={value}>
      {day} <span className="dim">{clock}</span>
    </time>
  );
}

/** The name of the record that a relation or `$self` gives. */
export function linkName(value: Value): string {
  const { key, label } = value as { key: string; label: Value };
  return recordName(key, textOf(label));
}

interface Props {
  readonly found: Found;
  readonly value: Value;
  /** An amount's currency, which may be NULL. Without it, minor units are shown as such. */
  readonly currency?: Value;
  /** Whether it may take several lines, as on a record's page. */
  readonly whole?: boolean;
  /** Whether it stands inside a link, and so must hold none. */
  readonly inLink?: boolean;
}

/** One value, shown as its format or its type asks. Nothing in the data becomes HTML, or an address that runs code. */
export function ValueView({ found, value, currency, whole, inLink }: Props): ReactNode {
  if (value instanceof Cut)
    return <CutValue cut={value} isImage={found.kind === 'field' && found.field.format?.kind === 'image'} />;
  if (isLeftOut(value)) return <i className="dim">{value.source ? 'unavailable for now' : 'too large to show here'}</i>;
  if (value === null)
    return (
      <span className="dim" role="img" aria-label="Not set" title="Not set (NULL)">
        —
      </span>
    );
  if (found.kind === 'self') return linkName(value);
  if (found.kind === 'relation') {
    const [{ key }, name] = [value as { key: string }, linkName(value)];
    const format = keyFieldOf(found.owner, found.relation)?.format;
    const tone = format?.kind === 'labels' ? toneOf(decodeKey(key)?.[0] ?? key, format, name) : undefined;
    return (
      <Link className={tone ? 'badge' : 'link'} data-tone={tone} href={recordPath(found.target.name, key)}>
        {name}
      </Link>
    );
  }
  const text = textOf(value);
  if (text.trim() === '') return <i className="dim">{text ? 'blank' : 'empty'}</i>;
  if (found.jsonPath.length > 0) return text;
  const { field, owner } = found;
  if (field.masked)
    return (
      <span className="inline dim figures">
        {text}
        <IconLock role="img" aria-label="Masked" />
      </span>
    );
  const { format } = field;
  if (isDocumentFormat(format)) return <DocumentValue {...{ format, value, inLink }} />;
  if (format?.kind === 'labels' && field.type !== 'array') return <Choice value={text} format={format} />;
  if (isQuantity(field, owner)) {
    const { figure, unit } = quantityOf(text, format, currency);
    const counted = format?.kind === 'duration' ? format.unit : format?.kind === 'bytes' && 'bytes';
    return (
      <span className="figures" title={counted ? `${formatNumber(text)} ${counted}` : undefined}>
        {figure}
        {unit && <span className="unit"> {unit}</span>}
      </span>
    );
  }
  if (format && (field.type === 'text' || field.type === 'enum'))
    return <FormattedText {...{ text, format, whole, inLink }} />;
  switch (field.type) {
    case 'enum':
      return <Choice value={text} />;
    case 'boolean':
      return value === true ? 'Yes' : <span className="dim">No</span>;
    case 'date':
      return (
        <time className="figures" dateTime={text}>
          {formatDay(text)}
        </time>
      );
    case 'timestamp':
      return <Instant value={text} />;
    case 'array':
      if (!Array.isArray(value)) return text;
      if (value.length === 0) return <i className="dim">empty</i>;
      return (
        <span className="inline">
          {(value as readonly Value[]).map((item, index) =>
            item !== null && format?.kind === 'labels' ? (
              <Choice key={index} value={textOf(item)} format={format} />
            ) : (
              <span key={index} className="badge" data-tone="plain">
                {item === null ? '—' : textOf(item)}
              </span>
            ),
          )}
        </span>
      );
    case 'json':
    case 'uuid':
      return <code>{text}</code>;
    default:
      return field.type === 'text' ? text : <span className="figures">{text}</span>;
  }
}
