import { useClipboard } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { Message } from '../kit/states';
import { counted, formatNumber } from '../values/numbers';
import type { ListReport } from './send-file';
import { ShowMore, useShown } from './show-more';

/** How a list's entries fared. */
export function ListMatches({
  report: { entries, matched, repeats, unmatched },
}: {
  readonly report: ListReport;
}): ReactNode {
  const [shown, showMore] = useShown(unmatched);
  const clipboard = useClipboard();
  return (
    <div>
      <div className="import-line" role="status">
        <span className="dot" data-tone={unmatched.length === 0 ? 'green' : 'amber'} />
        <span className="grow">
          {formatNumber(matched)} of {counted(entries, 'entry', 'entries')} matched
          {repeats > 0 && <span className="dim"> · {formatNumber(repeats)} repeated</span>}
        </span>
        {unmatched.length > 0 && (
          <button
            type="button"
            className="quiet"
            onClick={() => clipboard.copy(unmatched.map(({ entry }) => entry).join('\n'))}
          >
            {clipboard.copied ? 'Copied' : 'Copy the unmatched'}
          </button>
        )}
      </div>
      {unmatched.length > 0 && (
        <div className="import-panel" data-short tabIndex={0} role="region" aria-label="Entries that matched nothing">
          <table className="table wrapping">
            <thead>
              <tr>
                <th scope="col">Row</th>
                <th scope="col">Matched nothing</th>
              </tr>
            </thead>
            <tbody>
              {shown.map(({ row, entry, detail }, index) => (
                <tr key={index}>
                  <td className="figures">{row}</td>
                  <td>
                    {entry}
                    {detail && (
                      <div className="dim">
                        <Message text={detail} />
                      </div>
                    )}
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
          <ShowMore left={unmatched.length - shown.length} onClick={showMore} />
        </div>
      )}
    </div>
  );
}
