import type { Field } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { layoutText } from '../../../catalog/resolve/layouts.js';
import { formatOf, shownLabel } from '../../../catalog/resolve/presentation.js';
import { findProperty, type Found } from '../../../catalog/resolve/properties.js';
import type { Format } from '../../../query/formats.js';
import { quote } from '../../../query/problem.js';
import { convertingFormat, type UnitFormat, unitFormatOf } from '../../../query/shown-values.js';
import type { Findings } from './findings.js';
import type { ImportOptions } from './import-schemas.js';
import type { SheetColumn } from './mapping.js';
import { cellReader, type CellReader, type Conventions } from './values/read-cell.js';
import { isConverted, sideOf, statedCurrency, statedUnit } from './values/stated-unit.js';
import { looseName } from './values/words.js';

/** How to read a column of a field that is shown in another unit than it is stored in. */
export interface ColumnUnit {
  readonly format: UnitFormat;
  /** `assumed` is stored for as long as its numbers fit that. `unknown` has to be asked. */
  readonly side: 'shown' | 'stored' | 'assumed' | 'unknown';
  /** The currency that the header names, as a code or a sign. */
  readonly only?: string;
  /** What gives each record's currency. */
  readonly currency?: Found;
  /** Reads a cell as a number with any decimals, as the file writes them. */
  readonly read: CellReader;
}

const NAMES_MINOR_UNITS = /(?:cents|pence|minor(?:units?)?|basispoints|bps)$/;

/** The format of what a column names, if that is a whole field. */
export function formatFound(found: Found | undefined, context: ResolveContext): Format | undefined {
  if (found?.kind !== 'subject' || found.subject.path) return undefined;
  return formatOf(found.subject.field, found.owner, context);
}

/** For a header that names no unit. Programs that know nothing of units send what is stored. */
function bareSide(
  header: string,
  field: Field,
  labels: readonly string[],
  { units }: ImportOptions,
): ColumnUnit['side'] {
  if (units === 'shown' || units === 'stored') return units;
  const name = looseName(header);
  if (units === 'ask') return NAMES_MINOR_UNITS.test(name) ? 'assumed' : 'unknown';
  const isShownLabel = labels.map(looseName).includes(name) && name !== looseName(field.label);
  return isShownLabel && name !== looseName(field.name) ? 'unknown' : 'assumed';
}

export function unitOf(
  column: SheetColumn & { readonly field: Field },
  conventions: Conventions,
  { context, options, findings }: { context: ResolveContext; options: ImportOptions; findings: Findings },
): ColumnUnit | undefined {
  const { field, found, header } = column;
  const [formatted, stated] = [{ type: field.type, format: formatFound(found, context) }, statedUnit(header)];
  const format = convertingFormat(formatted);
  const refuse = (detail: string): void =>
    findings.fail(null, column, { code: 'invalid_unit', detail, hint: 'Give the values as they are stored.' });
  if (!format || !found) {
    if (isConverted(stated) && !unitFormatOf(formatted))
      refuse(`${quote(field.name)} is not shown as money, so ${quote(header)} cannot be converted.`);
    return undefined;
  }
  const labels = [shownLabel(field, format), layoutText(found.owner, field.name, 'label', context) ?? []].flat();
  const side = (stated && sideOf(stated, format)) ?? bareSide(header, field, labels, options);
  if (column.use === 'match') {
    if (side === 'shown' && stated) refuse(`Records are looked up by stored values, which ${quote(header)} are not.`);
    return undefined;
  }
  const property = format.kind === 'money' ? format.currency_field : undefined;
  return {
    format,
    side,
    only: format.kind === 'money' ? stated && statedCurrency(stated, format) : undefined,
    currency: property === undefined ? undefined : findProperty(found.owner, property, context),
    read: cellReader({ ...field, type: 'decimal' }, conventions),
  };
}
