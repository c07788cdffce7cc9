import type { ReactNode } from 'react';
import type { VersionDescription } from '../../../../src/ui-contract';
import { DifferenceTable, FoldedDifferences } from '../changes/difference-table';
import { nounOf } from '../changes/kinds';

interface Props {
  readonly version: VersionDescription;
  readonly isCurrent: boolean;
  readonly isFolded: boolean;
  readonly onRestore?: () => void;
}

export function VersionItem({ version, isCurrent, isFolded, onRestore }: Props): ReactNode {
  const { kind, label, before, after } = version;
  const Details = isFolded ? FoldedDifferences : DifferenceTable;
  return (
    <div className="config-stack" data-tight>
      <div className="config-line">
        <h3 className="grow">
          {before ? (after ? 'Changed' : 'Deleted') : 'Made'} the {nounOf(kind)} “{label}”
        </h3>
        <span className="badge" data-tone={isCurrent ? 'green' : ''}>
          Version {version.version}
          {isCurrent && ', current'}
        </span>
        {onRestore && (
          <button type="button" className="quiet" data-on onClick={onRestore}>
            {after ? 'Restore this version' : 'Restore'}
          </button>
        )}
      </div>
      <Details before={before} after={after} />
    </div>
  );
}
