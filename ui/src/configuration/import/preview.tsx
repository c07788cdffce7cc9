import type { ReactNode } from 'react';
import type { ConfigComparison, EntryChange } from '../../../../src/ui-contract';
import { formatNumber } from '../../values/numbers';
import { Dependents } from '../changes/dependents';
import { DifferenceTable, FoldedDifferences } from '../changes/difference-table';
import { useEntryLabels } from '../changes/entry-labels';
import { byKind, groupedByKind, nounOf, SETTINGS, titleOf } from '../changes/kinds';
import { ShortList } from '../changes/short-list';
import { Remarks } from './remarks';

const FIRST_NOTES = 6;

/** In the order of the preview, so that no deletion is below the fold. */
const EFFECTS: Readonly<Record<EntryChange['effect'], readonly [words: string, tone: string]>> = {
  delete: ['To delete', 'red'],
  update: ['To change', 'amber'],
  create: ['To add', 'green'],
  keep: ['Not in the file, kept', ''],
};

interface Props {
  readonly changes: readonly EntryChange[];
}

function Summary({ changes }: Props): ReactNode {
  const tally = (own: readonly EntryChange[]): string[] =>
    Object.entries(EFFECTS).flatMap(([effect, [words]]) => {
      const count = own.filter((change) => change.effect === effect).length;
      return count > 0 ? `${formatNumber(count)} ${words.toLowerCase()}` : [];
    });
  return (
    <ul className="config-stack" data-tight aria-label="Summary">
      {groupedByKind(changes).map(([kind, own]) => (
        <li key={kind}>
          <b>{titleOf(kind)}:</b> {tally(own).join(' · ')}
        </li>
      ))}
    </ul>
  );
}

function Cards({ changes, label }: Props & { readonly label: string }): ReactNode {
  const labelOf = useEntryLabels(changes);
  return (
    <ul className="config-stack" aria-label={label}>
      {changes.map((change) => {
        const { kind, name, effect, before, after } = change;
        const [words, tone] = EFFECTS[effect];
        const Details = effect === 'update' ? DifferenceTable : FoldedDifferences;
        return (
          <li key={`${kind}/${name}`} className="card config-stack" data-tight>
            <div className="config-line">
              <h3 className="grow">
                The {nounOf(kind)} “{labelOf(change)}”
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
  );
}

export function Preview({ data, notes, dependents }: ConfigComparison): ReactNode {
  const effects = Object.keys(EFFECTS);
  const sorted = [...data].sort((a, b) => effects.indexOf(a.effect) - effects.indexOf(b.effect) || byKind(a, b));
  const [settings, others] = [
    sorted.filter(({ kind }) => kind === SETTINGS),
    sorted.filter(({ kind }) => kind !== SETTINGS),
  ];
  const [warnings, remarks] = [notes.filter(({ warning }) => warning), notes.filter(({ warning }) => !warning)];
  return (
    <>
      {data.every(({ effect }) => effect === 'keep') && (
        <div className="note" data-tone="green" role="status">
          Everything in this file is here already.
        </div>
      )}
      {data.length > 0 && <Summary changes={data} />}
      {dependents.length > 0 && <Dependents dependents={dependents} />}
      {warnings.length > 0 && (
        <div className="note" data-tone="amber">
          <Remarks label="Warnings" remarks={warnings} />
        </div>
      )}
      {remarks.length > 0 && (
        <div className="note" data-tone="">
          <div className="config-stack">
            <ShortList items={remarks} first={FIRST_NOTES}>
              {(shown) => <Remarks label="Remarks" remarks={shown} />}
            </ShortList>
          </div>
        </div>
      )}
      {others.length > 0 && <Cards label="What would change" changes={others} />}
      {settings.length > 0 && (
        <section className="config-stack">
          <h3>{titleOf(SETTINGS)}</h3>
          <ShortList items={settings} first={0}>
            {(shown) => <Cards label={titleOf(SETTINGS)} changes={shown} />}
          </ShortList>
        </section>
      )}
    </>
  );
}
