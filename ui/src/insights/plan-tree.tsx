import type { ReactNode } from 'react';
import type { PlanNode } from '../../../src/ui-contract';
import { formatNumber } from '../values/numbers';
import { formatMs, shortenFolds } from './words';

/** The first that fits the planner's own name for a step. */
const MEANINGS: readonly (readonly [RegExp, string])[] = [
  [/^Seq Scan/, 'reads the table row by row'],
  [/^Index Only Scan/, 'reads an index alone'],
  [/^Index Scan/, 'follows an index'],
  [/^Bitmap Index Scan/, 'finds rows in an index'],
  [/^Bitmap Heap Scan/, 'fetches the rows that were found'],
  [/^Nested Loop/, 'looks for a match for each row'],
  [/Join$/, 'matches two sets of rows'],
  [/Sort$/, 'puts rows in order'],
  [/^Limit/, 'stops when it has enough'],
  [/^Hash$/, 'holds rows ready for a join'],
  [/^Gather/, 'collects from parallel workers'],
  [/^Memoize|^Materialize/, 'keeps rows to use again'],
];

export const stepId = (node: number): string => `step-${node}`;

function heaviest(node: PlanNode): PlanNode {
  return node.children.map(heaviest).reduce((most, other) => (other.share > most.share ? other : most), node);
}

function Particulars({ node }: { readonly node: PlanNode }): ReactNode {
  const { index, condition, filter, sort_key, loops, estimated_rows, buffers } = node;
  const facts = Object.entries({
    Index: index,
    Condition: condition,
    Filter: filter,
    Order: sort_key.join(', '),
    Loops: loops !== null && loops !== 1 && formatNumber(loops),
    'Rows expected': formatNumber(Math.round(estimated_rows)),
    Blocks: buffers && `${formatNumber(buffers.hit)} cached, ${formatNumber(buffers.read)} read`,
  });
  return (
    <dl>
      {facts.map(
        ([name, fact]) =>
          fact && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>
                <code>{shortenFolds(fact)}</code>
              </dd>
            </div>
          ),
      )}
    </dl>
  );
}

function Step({ node, dominant }: { readonly node: PlanNode; readonly dominant: PlanNode }): ReactNode {
  const { id, type, table, rows, rows_removed: removed, self_ms: ms, share, loops, children } = node;
  const isDominant = node === dominant;
  return (
    <li>
      <details open={isDominant} data-dominant={isDominant || undefined}>
        <summary id={stepId(id)}>
          <span className="grow clip">
            <b>{type}</b> {table && <code>{table.name}</code>}{' '}
            {isDominant && (
              <span className="badge" data-tone="amber">
                {ms === null ? 'Costliest step' : 'Slowest step'}
              </span>
            )}{' '}
            <span className="dim">
              {loops === 0 ? 'was never run' : MEANINGS.find(([name]) => name.test(type))?.[1]}
            </span>
          </span>
          <span className="step-rows">
            {ms === null && '~'}
            {formatNumber(rows)}
            {removed ? <span className="dim"> of {formatNumber(rows + removed)}</span> : null}
          </span>
          <span className="step-time">{ms === null ? '—' : formatMs(ms)}</span>
          <span className="step-share">
            {Math.round(share * 100)}%
            <span className="share">
              <span style={{ width: `${share * 100}%` }} />
            </span>
          </span>
        </summary>
        <Particulars node={node} />
      </details>
      {children.length > 0 && (
        <ul>
          {children.map((child) => (
            <Step key={child.id} node={child} dominant={dominant} />
          ))}
        </ul>
      )}
    </li>
  );
}

/** Rows flow from the leaves up to the first line. A step's time leaves out the steps under it. */
export function PlanTree({ plan }: { readonly plan: PlanNode }): ReactNode {
  return (
    <div className="plan figures">
      <div className="plan-headings">
        <span className="grow">Step</span>
        <span className="step-rows">Rows kept</span>
        <span className="step-time">Own time</span>
        <span className="step-share">Share</span>
      </div>
      <ul aria-label="Plan">
        <Step node={plan} dominant={heaviest(plan)} />
      </ul>
    </div>
  );
}
