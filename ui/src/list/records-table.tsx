import { Checkbox } from '@mantine/core';
import { IconArrowDown, IconArrowUp } from '@tabler/icons-react';
import type { MouseEvent, ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { Cut, type FieldType, propertyName, type Sort, type Value } from '../../../src/ui-contract';
import type { Resource, Row } from '../api/types';
import { recordPath } from '../routes/paths';
import { textOf, ValueView } from '../values/value-view';
import type { Column } from './columns';
import { foldPairs, inRow, PairKind } from './pairs';
import type { Selection } from './selection';
import './list.css';

interface Props {
  readonly resource: Resource;
  readonly columns: readonly Column[];
  /** Nothing while they are first loaded. */
  readonly rows: readonly Row[] | undefined;
  readonly sort: readonly Sort[];
  readonly onSort: (sort: readonly Sort[]) => void;
  readonly selection?: Selection;
  /** Goes into the history entry of a record that is opened, with the row's place, to tell where it came from. */
  readonly origin?: object;
}

function Heading({ column, sort, onSort }: Pick<Props, 'sort' | 'onSort'> & { readonly column: Column }): ReactNode {
  const { label, sortBy, numeric } = column;
  const place = sort.findIndex(({ property }) => propertyName(property) === sortBy);
  const direction = place < 0 ? undefined : (sort[place]?.direction ?? 'asc');
  const onClick = ({ shiftKey }: MouseEvent): void => {
    const term: Sort = { property: sortBy ?? '', direction: direction === 'asc' ? 'desc' : 'asc' };
    onSort(!shiftKey ? [term] : place < 0 ? [...sort, term] : sort.with(place, term));
  };
  return (
    <th
      scope="col"
      data-numeric={numeric || undefined}
      aria-sort={place === 0 ? `${direction ?? 'asc'}ending` : undefined}
    >
      {sortBy ? (
        <button type="button" data-on={direction} onClick={onClick}>
          {label}
          {direction && (direction === 'asc' ? <IconArrowUp /> : <IconArrowDown />)}
          {direction && sort.length > 1 && <small>{place + 1}</small>}
        </button>
      ) : (
        label
      )}
    </th>
  );
}

const ELASTIC: readonly FieldType[] = ['text', 'json', 'array', 'uuid'];

interface CellProps {
  readonly column: Column;
  readonly row: Row;
  /** Makes it the link that opens the record. */
  readonly link?: { readonly href: string; readonly state: unknown };
}

function Cell({ column, row: { values }, link }: CellProps): ReactNode {
  const { property, found, currency } = column;
  const value = Object.hasOwn(values, property) ? values[property] : undefined;
  if (value === undefined) return <div className="awaited" />;
  const view = <ValueView found={found} value={value} currency={currency && values[currency]} inLink={!!link} />;
  const content = link ? (
    <Link className="title" {...link}>
      {view}
    </Link>
  ) : (
    <>
      <PairKind column={column} values={values} />
      {view}
    </>
  );
  const start = value instanceof Cut ? value.preview : value;
  const text = textOf(found.kind === 'field' ? start : (value as { label: Value } | null)?.label);
  // Long text gives way when the table is short of room. An amount or a date is never cut.
  if (text.length < 18 || (found.kind === 'field' && !ELASTIC.includes(found.field.type))) return content;
  return (
    <div className="elastic" title={text}>
      <span className="clip">{content}</span>
    </div>
  );
}

const PLACEHOLDERS: readonly Row[] = Array.from({ length: 14 }, () => ({ key: null, values: {} }));

/** Rows of any resource. It holds no state, so it serves a related list as well as a screen. */
export function RecordsTable({ resource, columns: all, rows, sort, onSort, selection, origin }: Props): ReactNode {
  const [, navigate] = useLocation();
  const columns = foldPairs(all);
  const keys = rows?.flatMap(({ key }) => key ?? []) ?? [];
  const selected = keys.filter((key) => selection?.has(key)).length;
  const title =
    columns.find(({ property, found }) => found.kind === 'self' || property === resource.label_field) ??
    columns.find(({ found }) => found.kind === 'field');
  const originOf = ({ place }: Row): object | undefined => origin && { ...origin, place };
  const open = ({ target }: MouseEvent, row: Row): void => {
    const isBusy = (target as Element).closest('a, .tick') !== null || getSelection()?.isCollapsed === false;
    if (row.key !== null && !isBusy) navigate(recordPath(resource.name, row.key), { state: originOf(row) });
  };
  return (
    <table className="table records" aria-label={resource.label}>
      <thead>
        <tr>
          {selection && (
            <th scope="col" className="tick">
              <Checkbox
                aria-label="Select this page"
                checked={selected > 0 && selected === keys.length}
                indeterminate={selected > 0 && selected < keys.length}
                onChange={() => selection.set(keys, selected < keys.length)}
              />
            </th>
          )}
          {columns.map((column) => (
            <Heading key={column.property} column={column} sort={sort} onSort={onSort} />
          ))}
          <td className="filler" aria-hidden />
        </tr>
      </thead>
      <tbody>
        {(rows ?? PLACEHOLDERS).map((row, index) => {
          const { key } = row;
          return (
            <tr
              key={key ?? `~${index}`}
              tabIndex={-1}
              data-key={key ?? undefined}
              data-selected={(key !== null && selection?.has(key)) || undefined}
              onClick={(event) => open(event, row)}
            >
              {selection && (
                <td className="tick">
                  {key !== null && (
                    <Checkbox
                      aria-label={`Select row ${index + 1}`}
                      checked={selection.has(key)}
                      onChange={(event) => selection.set([key], event.target.checked)}
                    />
                  )}
                </td>
              )}
              {columns.map((column) => (
                <td
                  key={column.property}
                  data-numeric={column.numeric || undefined}
                  className={column !== title && resource.key.includes(column.property) ? 'dim' : undefined}
                >
                  <Cell
                    column={inRow(column, row.values)}
                    row={row}
                    link={
                      column === title && key !== null
                        ? { href: recordPath(resource.name, key), state: originOf(row) }
                        : undefined
                    }
                  />
                </td>
              ))}
              <td className="filler" aria-hidden />
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}
