import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { Message } from '../../kit/states';
import { type Named, useEntryLabels } from '../changes/entry-labels';
import { byKind, nounOf } from '../changes/kinds';
import { ShortList } from '../changes/short-list';
import { entryPath } from './entry-path';

const FIRST_FAULTS = 8;

interface Props {
  readonly tone: 'red' | 'amber';
  readonly heading: string;
  readonly faults: readonly (Named & { readonly detail: string })[];
  /** Called when a link is followed. */
  readonly onOpen?: () => void;
}

/** A banner that names entries, each with what is wrong and a link to it. */
export function EntryFaults({ tone, heading, faults, onOpen }: Props): ReactNode {
  const labelOf = useEntryLabels(faults);
  if (faults.length === 0) return null;
  return (
    <div className="note" data-tone={tone} role="status">
      <div className="config-stack" data-tight>
        <b>{heading}</b>
        <ShortList items={[...faults].sort(byKind)} first={FIRST_FAULTS}>
          {(shown) => (
            <ul className="config-stack" data-tight>
              {shown.map((fault, index) => (
                <li key={index}>
                  <Link className="link" href={entryPath(fault)} onClick={onOpen}>
                    The {nounOf(fault.kind)} “{labelOf(fault)}”
                  </Link>
                  : <Message text={fault.detail} />
                </li>
              ))}
            </ul>
          )}
        </ShortList>
      </div>
    </div>
  );
}
