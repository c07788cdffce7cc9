import { SELF } from '../../../../query/ast.js';
import { textOf, type Value } from '../../../../query/exact-json.js';
import type { Format } from '../../../../query/formats.js';
import {
  convertingFormat,
  lacksCurrency,
  storedUnitOf,
  toShown,
  type UnitFormat,
} from '../../../../query/shown-values.js';
import type { ColumnFormat } from '../../../core/reader/formatted-columns.js';
import type { ValueBatch } from '../../../core/reader/row-stream.js';
import type { FileColumn, FileFormat, FileLayout } from './file-format.js';

/** What a header calls amounts that are each in their record's currency. This is a stored format: people keep their files. */
export const MAJOR_UNITS = 'major units';

const RECORD_NAME = { type: 'text', show: (link: Value) => (link as { label: Value }).label } as const;

export function shownUnitOf(format: UnitFormat): string {
  if (format.kind === 'percent') return '%';
  return (format.currency_field === undefined ? format.currency : undefined) ?? MAJOR_UNITS;
}

/** The names that lead back to one value. A name that two values share, or that is itself a value, does not. */
export function distinctNames(format: Format): Map<string, string> {
  const entries = format.kind === 'labels' ? Object.entries(format.names) : [];
  const uses = new Map<string, number>();
  for (const text of entries.flatMap(([value, name]) => [...new Set([value, name])]))
    uses.set(text, (uses.get(text) ?? 0) + 1);
  return new Map(entries.filter(([, name]) => uses.get(name) === 1 && name !== '' && name === name.trim()));
}

function shownColumn(column: FileColumn, { format, currency }: ColumnFormat, layout: FileLayout): FileColumn {
  const { name, type } = column;
  if (type === 'json' || type === 'json_path' || type === 'array' || type === 'relation') return column;
  const converting = convertingFormat({ type, format });
  if (layout.units === 'stored')
    return converting ? { ...column, header: `${name} (${storedUnitOf(converting)})` } : column;
  if (converting) {
    const at = layout.columns.findIndex((other) => other.name === currency);
    const show = (value: Value, row: readonly Value[]): Value =>
      lacksCurrency(converting, row[at])
        ? `${textOf(value)} ${storedUnitOf(converting)}`
        : toShown(textOf(value), converting, row[at]);
    return { ...column, header: `${name} (${shownUnitOf(converting)})`, shown: { type: 'decimal', show } };
  }
  const names = distinctNames(format);
  if (names.size === 0) return column;
  return { ...column, shown: { type: 'text', show: (value) => names.get(textOf(value)) ?? textOf(value) } };
}

/** The layout with a header that names the unit of each column that has two, and with the ways to show its values. */
export function withUnits(layout: FileLayout, formats: ReadonlyMap<string, ColumnFormat> | undefined): FileLayout {
  const columns = layout.columns.map((column) => {
    if (formats && column.name === SELF) return { ...column, shown: RECORD_NAME };
    const format = formats?.get(column.name);
    return format ? shownColumn(column, format, layout) : column;
  });
  return { ...layout, columns };
}

/** The same format, with values as people see them. */
export function withShownValues(format: FileFormat): FileFormat {
  return {
    ...format,
    encode(batches, layout) {
      const showers = layout.columns.map(({ shown }) => shown?.show);
      async function* converted(): AsyncGenerator<ValueBatch> {
        for await (const batch of batches)
          yield batch.map((row) =>
            row.map((value, at) => (value === null || !showers[at] ? value : showers[at](value, row))),
          );
      }
      const columns = layout.columns.map((column) => ({ ...column, type: column.shown?.type ?? column.type }));
      return format.encode(converted(), { ...layout, columns });
    },
  };
}
