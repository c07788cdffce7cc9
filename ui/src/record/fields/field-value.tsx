import type { ReactNode } from 'react';
import { isLeftOut } from '../../api/left-out';
import type { Column } from '../../list/columns';
import { isOfOtherType, PairKind } from '../../list/pairs';
import { prettyJson } from '../../values/pretty-json';
import { textOf, ValueView } from '../../values/value-view';
import type { Values } from '../state/use-record';

/** The reference that a record holds to one that the user cannot see. It must not pass for NULL. */
export function unseenReference(column: Column, values: Values): string | undefined {
  const { found, property } = column;
  if (isOfOtherType(column, values)) return undefined;
  if (found.kind !== 'relation' || found.relation.held_by !== 'self' || values[property]) return undefined;
  const parts = found.relation.via.map((name) => values[name] ?? null);
  return parts.length > 0 && !parts.includes(null) ? `#${parts.map(textOf).join(', ')}` : undefined;
}

/** One of a record's values, whole: nothing is cut short, as it is in a list. */
export function FieldValue({ column, values }: { readonly column: Column; readonly values: Values }): ReactNode {
  const { found, property, currency } = column;
  const value = values[property] ?? null;
  const unseen = unseenReference(column, values);
  if (unseen) return <span title="A record that you cannot open">{unseen}</span>;
  if (
    found.kind === 'field' &&
    found.field.type === 'json' &&
    !found.field.masked &&
    value !== null &&
    !isLeftOut(value)
  ) {
    return (
      <pre className="document" tabIndex={0}>
        {prettyJson(value)}
      </pre>
    );
  }
  return (
    <>
      <PairKind column={column} values={values} />
      <ValueView found={found} value={value} currency={currency && values[currency]} whole />
    </>
  );
}
