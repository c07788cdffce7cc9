import type { ReactNode } from 'react';
import { ExactNumber, stringifyExactJson, unitFormatOf, type Value } from '../../../src/ui-contract';
import type { Field, Resource } from '../api/types';
import { ErrorNote, Message } from '../kit/states';
import { useTimeZone } from '../session/time-zone';
import { namedChoice } from '../values/choice';
import { keyWords } from '../values/keys';
import { quantityOf, quantityWords } from '../values/quantities';
import { textOf } from '../values/value-view';
import type { ImportReport } from './send-file';
import { ShowMore, useShown } from './show-more';
import type { Changes } from './use-changes';

interface ShownProps {
  readonly value: unknown;
  readonly field: Field | undefined;
  readonly currency: unknown;
}

function Shown({ value, field, currency }: ShownProps): ReactNode {
  const timeZone = useTimeZone();
  if (value === null || value === '') return <i>empty</i>;
  const text = textOf(value as Value);
  if (field && unitFormatOf(field) && !text.startsWith('•'))
    return quantityWords(quantityOf(text, field.format, currency as Value | undefined));
  const name = namedChoice(text, field?.format);
  if (name !== undefined) return name;
  if (typeof value !== 'string') return value instanceof ExactNumber ? value.digits : stringifyExactJson(value);
  const time = field?.type === 'timestamp' ? Date.parse(value) : NaN;
  return Number.isNaN(time)
    ? value
    : new Date(time).toLocaleString(undefined, { timeZone, dateStyle: 'medium', timeStyle: 'medium' });
}

export function ChangesTable({
  resource,
  changes,
  total,
}: {
  readonly resource: Resource;
  readonly changes: Changes;
  readonly total: number;
}): ReactNode {
  const [shown, showMore] = useShown(changes.loaded);
  if (total === 0) return <p className="import-aside">No record would change.</p>;
  return (
    <>
      <table className="table wrapping" aria-label="Changes">
        <thead>
          <tr>
            <th scope="col">Row</th>
            <th scope="col">Record</th>
            <th scope="col">Values</th>
          </tr>
        </thead>
        <tbody>
          {shown.map(({ row, key, before, after, currencies }) => (
            <tr key={row}>
              <td className="figures">{row}</td>
              <td>
                {key === null ? (
                  <span className="badge" data-tone="green">
                    New
                  </span>
                ) : (
                  keyWords(key)
                )}
              </td>
              <td>
                {Object.entries(after).map(([name, value]) => {
                  const field = resource.fields.find((other) => other.name === name);
                  return (
                    <span key={name} className="import-change">
                      <span className="dim">{field?.label ?? name}</span>{' '}
                      {before && (
                        <>
                          <del>
                            <Shown value={before[name]} field={field} currency={currencies?.[name]?.before} />
                          </del>
                          {' → '}
                        </>
                      )}
                      <Shown value={value} field={field} currency={currencies?.[name]?.after} />
                    </span>
                  );
                })}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <ErrorNote error={changes.error} />
      {changes.isLoading ? (
        <p className="import-aside" role="status">
          Finding more changes…
        </p>
      ) : (
        <ShowMore left={total - shown.length} onClick={showMore ?? changes.loadMore} />
      )}
    </>
  );
}

interface FindingsProps {
  readonly name: 'Errors' | 'Warnings';
  readonly findings: ImportReport['errors'];
  readonly total: number;
}

export function FindingsTable({ name, findings, total }: FindingsProps): ReactNode {
  const [shown, showMore] = useShown(findings);
  if (total === 0) return <p className="import-aside">There are no {name.toLowerCase()}.</p>;
  return (
    <>
      <table className="table wrapping" aria-label={name}>
        <thead>
          <tr>
            <th scope="col">Row</th>
            <th scope="col">Column</th>
            <th scope="col">What is wrong</th>
          </tr>
        </thead>
        <tbody>
          {shown.map(({ row, letter, column, detail, hint, option }, index) => (
            <tr key={index}>
              <td className="figures">{row}</td>
              <td>
                <span className="unit">{letter}</span>
                {column}
              </td>
              <td>
                {/* Where an option settles it, the dialog offers that itself. */}
                <Message text={option || !hint ? detail : `${detail} ${hint}`} />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <ShowMore left={total - shown.length} onClick={showMore} />
    </>
  );
}
