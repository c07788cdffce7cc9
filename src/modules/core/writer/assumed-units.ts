import type { Resource } from '../../../catalog/model.js';
import { resolveColumn } from '../../../catalog/resolve/columns.js';
import { formatOf } from '../../../catalog/resolve/presentation.js';
import { findProperty } from '../../../catalog/resolve/properties.js';
import { quote, toPointer } from '../../../query/problem.js';
import { type RecordUnit, recordUnitOf, unitFormatOf } from '../../../query/shown-values.js';
import type { Outcome } from './bisect.js';
import { type Fault, problemOf } from './values/fault.js';
import type { WriteTransaction } from './write-transaction.js';

export type AssumedUnits = Readonly<Record<string, RecordUnit>>;

function unitChanged(field: string, current: RecordUnit): Fault {
  const detail = `${quote(field)} is now in ${current.currency ?? 'another unit'}, so nothing was saved.`;
  return {
    status: 409,
    code: 'unit_changed',
    detail,
    hint: 'Check it, and save again.',
    field,
    part: 'units',
    current,
  };
}

/**
 * Undoes a write whose numbers were converted for other units than its record has. The record is read after the write,
 * since a default, a trigger or a new link may have given it its currency.
 */
export async function checkUnits(
  transaction: WriteTransaction,
  resource: Resource,
  outcome: Outcome | undefined,
  units: AssumedUnits = {},
): Promise<void> {
  if ((outcome?.status !== 'created' && outcome?.status !== 'updated') || outcome.absent) return;
  const { context } = transaction;
  const amounts = Object.entries(units).map(([name, assumed]) => {
    const found = findProperty(resource, [name], context, toPointer(['units', name]));
    const field = found.kind === 'subject' ? found.subject.field : undefined;
    const format = field && unitFormatOf({ type: field.type, format: formatOf(field, resource, context) });
    return { name, assumed, format, property: format?.kind === 'money' ? format.currency_field : undefined };
  });
  const columns = [...new Set(amounts.flatMap(({ property }) => property ?? []))].map((property) =>
    resolveColumn(property, resource, context),
  );
  const values = columns.length > 0 ? (await transaction.record(resource, outcome.key, columns)).values : {};
  const faults = amounts.flatMap(({ name, assumed, format, property }) => {
    const current = recordUnitOf(format, property && values[property]);
    const isSame = current.scale === assumed.scale && (assumed.currency ?? current.currency) === current.currency;
    return isSame ? [] : unitChanged(name, current);
  });
  if (faults.length > 0) throw problemOf(faults);
}
