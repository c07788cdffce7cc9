import { IconLock } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { ExactNumber, stringifyExactJson, type Value } from '../../../src/ui-contract';
import { isLeftOut } from '../api/left-out';
import { recordPath } from '../routes/paths';
import { useTimeZone } from '../session/time-zone';
import { Choice, namedChoice } from './choice';
import { recordName } from './keys';
import { formatNumber } from './numbers';
import { type Found, isQuantity } from './properties';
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

interface Props {
  readonly found: Found;
  readonly value: Value;
  readonly currency?: Value;
}

/** One value, shown as its type asks. It is always text: nothing in the data becomes markup or an address. */
export function ValueView({ found, value, currency }: Props): ReactNode {
  if (isLeftOut(value)) return <i className="dim">{value.source ? 'unavailable for now' : 'too large to show here'}</i>;
  if (value === null)
    return (
      <span className="dim" role="img" aria-label="Not set" title="Not set (NULL)">
        —
      </span>
    );
  if (found.kind === 'relation') {
    const { key, label } = value as { key: string; label: Value };

    return (
      <Link className="link" href={recordPath(found.target.name, key)}>
        {recordName(key, textOf(label))}
      </Link>
    );
  }
  const text = textOf(value);
  if (text.trim() === '') return <i className="dim">{text ? 'blank' : 'empty'}</i>;
  if (found.kind === 'self' || found.jsonPath.length > 0) return text;
  const { field, owner } = found;
  if (field.masked)
    return (
      <span className="inline dim figures">
        {text}
        <IconLock role="img" aria-label="Masked" />
      </span>
    );
  if (namedChoice(text, field.format)) return <Choice value={text} format={field.format} />;
  if (isQuantity(field, owner)) {
    return (
      <span className="figures">
        {formatNumber(text)}
        {currency ? <span className="unit"> {textOf(currency)}</span> : null}
      </span>
    );
  }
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
          {(value as readonly Value[]).map((item, index) => (
            <span key={index} className="badge" data-tone="plain">
              {item === null ? '—' : (namedChoice(textOf(item), field.format) ?? textOf(item))}
            </span>
          ))}
        </span>
      );
    case 'json':
    case 'uuid':
      return <code>{text}</code>;
    default:
      return field.type === 'text' ? text : <span className="figures">{text}</span>;
  }
}
