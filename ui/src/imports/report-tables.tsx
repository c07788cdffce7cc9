import type { ReactNode } from 'react';
import { ExactNumber, stringifyExactJson } from '../../../src/ui-contract';
import type { Resource } from '../api/types';
import { Message } from '../kit/states';
import { useTimeZone } from '../session/time-zone';
import { keyWords } from '../values/keys';
import { formatNumber } from '../values/numbers';
import type { ImportReport } from './send-file';
import { ShowMore, useShown } from './show-more';

function Shown({ value, isInstant }: { readonly value: unknown; readonly isInstant: boolean }): ReactNode {
  const timeZone = useTimeZone();
  if (value === null || value === '') return <i>empty</i>;
  if (typeof value !== 'string') return value instanceof ExactNumber ? value.digits : stringifyExactJson(value);
  const time = isInstant ? Date.parse(value) : NaN;
  return Number.isNaN(time)
    ? value
    : new Date(time).toLocaleString(undefined, { timeZone, dateStyle: 'medium', timeStyle: 'medium' });
}

export function ChangesTable({
  resource,
  report,
}: {
  readonly resource: Resource;
  readonly report: ImportReport;
}): ReactNode {
  const { sample, created, updated } = report;
  if (sample.length === 0) return <p className="import-aside">No record would change.</p>;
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
          {sample.map(({ row, key, before, after }) => (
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
                  const isInstant = field?.type === 'timestamp';
                  return (
                    <span key={name} className="import-change">
                      <span className="dim">{field?.label ?? name}</span>{' '}
                      {before && (
                        <>
                          <del>
                            <Shown value={before[name]} isInstant={isInstant} />
                          </del>
                          {' → '}
                        </>
                      )}
                      <Shown value={value} isInstant={isInstant} />
                    </span>
                  );
                })}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {created + updated > sample.length && (
        <p className="import-aside">And {formatNumber(created + updated - sample.length)} more.</p>
      )}
    </>
  );
}

export function ErrorsTable({ report: { errors, error_count: count } }: { readonly report: ImportReport }): ReactNode {
  const [shown, showMore] = useShown(errors);
  if (count === 0) return <p className="import-aside">Every row is sound.</p>;
  return (
    <>
      <table className="table wrapping" aria-label="Errors">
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
      <ShowMore left={count - shown.length} onClick={showMore} />
    </>
  );
}
