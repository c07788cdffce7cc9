import { searchWords } from '../../../query/check-limits.js';
import { parseScalar } from '../../../query/scalars.js';
import type { StoredRow } from '../../../stores/query-engine.js';
import type { QueryPlan } from '../../core/reader/plan-query.js';
import { presentRecord } from '../../core/reader/present.js';
import { scalarText } from '../../core/writer/compare.js';
import { shownValue } from '../../core/writer/to-cell.js';
import type { Hit } from './finder-schemas.js';
import type { Pasted } from './pasted.js';
import type { Probe } from './probes.js';

/** A probe whose plan fetches its suspects and then, if there is one, the record's label. */
export interface PlannedProbe extends Probe {
  readonly plan: QueryPlan;
}

const MATCHES = { key: 'key', indexed: 'exact', unindexed: 'exact', words: 'words' } as const;
const LONGEST_VALUE = 200;

function folded(text: string): string {
  return text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
}

/** Only for show: the database has already decided that the row matches. */
function culpritOf({ stage, suspects }: Probe, row: StoredRow, { text, spellings }: Pasted): string | undefined {
  const culprit = suspects.find(({ field }, index) => {
    const held = folded(scalarText(shownValue(field, row.values[index])) ?? '');
    if (stage === 'words') return searchWords(text).some((word) => held.includes(folded(word)));
    const type = field.type === 'uuid' ? 'uuid' : 'text';
    return spellings.some((spelling) => parseScalar(type, folded(spelling), 'UTC') === held.trimEnd());
  });
  return culprit?.property.join('.');
}

function shortened(value: unknown = null): unknown {
  if (typeof value !== 'string' || value.length <= LONGEST_VALUE) return value;
  return `${value.slice(0, LONGEST_VALUE).replace(/\p{Surrogate}$/u, '')}…`;
}

export function hitOf(probe: PlannedProbe, row: StoredRow, pasted: Pasted): Hit {
  const { resource, plan, stage, suspects } = probe;
  const { key, values } = presentRecord(row, plan.columns);
  const [label, field] = [plan.columns[suspects.length]?.name, culpritOf(probe, row, pasted)];
  return {
    resource: resource.name,
    key: key ?? '',
    label: label === undefined ? null : shortened(values[label]),
    match: MATCHES[stage],
    field: field ?? null,
    value: field === undefined ? null : shortened(values[field]),
  };
}

/** Lower is likelier: a name that starts with the words, a name that holds them, another field, a related record. */
function rankOf({ match, label, field }: Hit, { text }: Pasted): number {
  if (match !== 'words') return 0;
  const [name, words] = [folded(typeof label === 'string' ? label : ''), searchWords(folded(text))];
  if (words.every((word) => ` ${name}`.includes(` ${word}`))) return 1;
  if (words.every((word) => name.includes(word))) return 2;
  return field === null || field.includes('.') ? 4 : 3;
}

export function likeliestFirst(hits: readonly Hit[], pasted: Pasted): Hit[] {
  return hits.toSorted((a, b) => rankOf(a, pasted) - rankOf(b, pasted));
}
