import { type ReactNode, useState } from 'react';
import { differencesBetween, type Value, type VersionDescription } from '../../../../src/ui-contract';
import { useResources } from '../../api/queries';
import { useTimeZone } from '../../session/time-zone';
import { counted } from '../../values/numbers';
import { inWords, NOT_SET, type WordedSide } from './words';
import './changes.css';

const FIRST_ROWS = 12;

function Side({ side }: { readonly side: WordedSide | undefined }): ReactNode {
  if (!side) return <span className="dim">{NOT_SET}</span>;
  return (
    <>
      {side.words}
      {side.exact.map((text, index) => (
        <code key={index}>{text}</code>
      ))}
    </>
  );
}

/** How two definitions differ or, given one alone, what it holds. */
export function DifferenceTable({ before, after }: Pick<VersionDescription, 'before' | 'after'>): ReactNode {
  const [resources, zone] = [useResources(), useTimeZone()];
  const [isWhole, setWhole] = useState(false);
  const resource = resources.get(String((after ?? before)?.resource));
  const all = differencesBetween((before ?? {}) as Value, (after ?? {}) as Value);
  const shown = isWhole ? all : all.slice(0, FIRST_ROWS);
  const isBoth = before !== null && after !== null;
  if (all.length === 0) return null;
  return (
    <div className="differences">
      <table aria-label={isBoth ? 'Differences' : 'Settings'}>
        {isBoth && (
          <thead>
            <tr>
              <th scope="col">Setting</th>
              <th scope="col">Before</th>
              <th scope="col">After</th>
            </tr>
          </thead>
        )}
        <tbody>
          {shown.map((difference, index) => {
            const words = inWords(difference, { resources, resource, zone });
            return (
              <tr key={index}>
                <th scope="row">{words.setting}</th>
                {before && (
                  <td data-side={after && 'before'}>
                    <Side side={words.before} />
                  </td>
                )}
                {after && (
                  <td data-side={before && 'after'}>
                    <Side side={words.after} />
                  </td>
                )}
              </tr>
            );
          })}
        </tbody>
      </table>
      {all.length > FIRST_ROWS && (
        <button type="button" className="quiet" aria-expanded={isWhole} onClick={() => setWhole(!isWhole)}>
          {isWhole ? 'Show fewer' : `Show ${counted(all.length - FIRST_ROWS, 'more setting')}`}
        </button>
      )}
    </div>
  );
}

/** Drawn only when it is opened, since one change may hold hundreds of entries. */
export function FoldedDifferences(sides: Pick<VersionDescription, 'before' | 'after'>): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary className="dim">Details</summary>
      {isOpen && <DifferenceTable {...sides} />}
    </details>
  );
}
