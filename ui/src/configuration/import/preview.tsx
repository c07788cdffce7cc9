import type { ReactNode } from 'react';
import type { ConfigComparison, EntryChange } from '../../../../src/ui-contract';
import { Dependents } from '../changes/dependents';
import { DifferenceTable, FoldedDifferences } from '../changes/difference-table';
import { nounOf } from '../changes/kinds';
import { Remarks } from './remarks';

const EFFECTS: Readonly<Record<EntryChange['effect'], readonly [words: string, tone: string]>> = {
  create: ['To add', 'green'],
  update: ['To change', 'amber'],
  delete: ['To delete', 'red'],
  keep: ['Not in the file, kept', ''],
};

export function Preview({ data, notes, dependents }: ConfigComparison): ReactNode {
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
        {data.map(({ kind, name, label, effect, before, after }) => {
          const [words, tone] = EFFECTS[effect];
          const Details = effect === 'update' ? DifferenceTable : FoldedDifferences;
          return (
            <li key={`${kind}/${name}`} className="card config-stack">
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
