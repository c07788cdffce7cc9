import type { ReactNode } from 'react';
import type { ConfigComparison, EntryChange } from '../../../../src/ui-contract';
import { Dependents } from '../changes/dependents';
import { DifferenceTable, FoldedDifferences } from '../changes/difference-table';
import { nounOf } from '../changes/kinds';
import { Remarks } from './remarks';

/** In the order of the preview, so that no deletion is below the fold. */
const EFFECTS: Readonly<Record<EntryChange['effect'], readonly [words: string, tone: string]>> = {
  delete: ['To delete', 'red'],
  update: ['To change', 'amber'],
  create: ['To add', 'green'],
  keep: ['Not in the file, kept', ''],
};

export function Preview({ data, notes, dependents }: ConfigComparison): ReactNode {
  const effects = Object.keys(EFFECTS);
  const sorted = [...data].sort((a, b) => effects.indexOf(a.effect) - effects.indexOf(b.effect));
  return (
    <>
      {data.every(({ effect }) => effect === 'keep') && (
        <div className="note" data-tone="green" role="status">
          Everything in this file is here already.
        </div>
      )}
      {notes.length > 0 && (
        <div className="note" data-tone="">
          <Remarks label="Declared in code" remarks={notes} />
        </div>
      )}
      {dependents.length > 0 && <Dependents dependents={dependents} />}
      <ul className="config-stack" aria-label="What would change">
        {sorted.map(({ kind, name, label, effect, before, after }) => {
          const [words, tone] = EFFECTS[effect];
          const Details = effect === 'update' ? DifferenceTable : FoldedDifferences;
          return (
            <li key={`${kind}/${name}`} className="card config-stack" data-tight>
              <div className="config-line">
                <h3 className="grow">
                  The {nounOf(kind)} “{label}”
                </h3>
                <span className="badge" data-tone={tone}>
                  {words}
                </span>
              </div>
              <Details before={before} after={after} />
            </li>
          );
        })}
      </ul>
    </>
  );
}
