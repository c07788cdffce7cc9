import { IconBulb, IconCircleCheck, IconInfoCircle } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { Explanation, Finding } from '../../../src/ui-contract';
import { CodeBlock } from '../kit/code-block';
import { Message } from '../kit/states';
import { MakeSegment } from './make-segment';
import { stepId } from './plan-tree';

const TITLES: Readonly<Record<Finding['code'], string>> = {
  dominant_scan: 'What is read',
  discarded_join: 'Rows are joined, then thrown away',
  filter_index: 'Add an index for the filter',
  sort_index: 'Add an index for the sort',
  foreign_key_index: 'Add an index on the foreign key',
  search_index: 'Add trigram indexes for the search',
  search_not_indexable: 'Search fewer fields',
  deep_page: 'Page by cursor',
  sort_not_carried: 'Save the sort in a view',
  make_segment: 'Work the rows out ahead of time',
};

/** These say what happens. The others say what to do. */
const OBSERVATIONS: readonly Finding['code'][] = ['dominant_scan', 'discarded_join'];

function showStep(node: number): void {
  const step = document.getElementById(stepId(node));
  step?.parentElement?.setAttribute('open', '');
  step?.focus();
}

export function Findings({ explanation }: { readonly explanation: Explanation }): ReactNode {
  const { findings } = explanation;
  return (
    <ul className="findings" aria-label="Findings">
      {findings.length === 0 && (
        <li>
          <IconCircleCheck color="var(--green)" />
          <div>
            <h3>Nothing to mend</h3>
            <p>The plan shows no waste that an index or a segment would spare.</p>
          </div>
        </li>
      )}
      {findings.map(({ code, message, node, statements }) => (
        <li key={message}>
          {OBSERVATIONS.includes(code) ? <IconInfoCircle className="dim" /> : <IconBulb color="var(--accent)" />}
          <div className="grow">
            <h3>{TITLES[code]}</h3>
            <p>
              <Message text={message} />
            </p>
            {statements.length > 0 && (
              <>
                <CodeBlock label="the statements" text={statements.join('\n')} />
                <small className="dim">Backroom never runs this. Run it yourself, outside a transaction.</small>
              </>
            )}
          </div>
          {code === 'make_segment' && <MakeSegment explanation={explanation} />}
          {node !== null && (
            <button type="button" className="quiet" onClick={() => showStep(node)}>
              Show the step
            </button>
          )}
        </li>
      ))}
    </ul>
  );
}
