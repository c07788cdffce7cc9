import type { Field } from '../../../catalog/model.js';
import { searchWords } from '../../../query/check-limits.js';
import { SELF } from '../../../query/ast.js';
import type { Value } from '../../../query/exact-json.js';
import { parseScalar } from '../../../query/scalars.js';
import type { FetchedRow, Listing } from '../../core/reader/listing.js';
import { type PresentedRecord, shownValue } from '../../core/reader/presenting/present.js';
import { scalarText } from '../../core/writer/values/compare.js';
import type { Hit } from './finder-schemas.js';
import type { Pasted } from './pasted.js';
import type { Probe } from './probes.js';

/** A probe whose listing fetches its candidates and then, if there is one, the record's label. */
export interface PlannedProbe extends Probe {
  readonly listing: Listing;
}

const MATCHES = { key: 'key', indexed: 'exact', unindexed: 'exact', words: 'words' } as const;
const LONGEST_VALUE = 200;

function folded(text: string): string {
  return text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
}

/** Works out which field matched, for display only. The database has already decided that the row matches. */
function matchedField({ stage, candidates }: Probe, row: FetchedRow, { text, spellings }: Pasted): string | undefined {
  const matches = (field: Field, stored: Value): boolean => {
    const held = folded(scalarText(shownValue(field, stored)) ?? '');
    if (stage === 'words') return searchWords(text).some((word) => held.includes(folded(word)));
    const type = field.type === 'uuid' ? 'uuid' : 'text';
    return spellings.some((spelling) => parseScalar(type, folded(spelling), 'UTC') === held.trimEnd());
  };
  const matched = candidates.find(({ field }, index) => row.testUnmasked(index, (stored) => matches(field, stored)));
  return matched?.property.join('.');
}

function shortened(value: unknown = null): unknown {
  if (typeof value !== 'string' || value.length <= LONGEST_VALUE) return value;
  return `${value.slice(0, LONGEST_VALUE).replace(/\p{Surrogate}$/u, '')}…`;
}

export function hitOf(probe: PlannedProbe, row: FetchedRow, { key, values }: PresentedRecord, pasted: Pasted): Hit {
  const { resource, stage } = probe;
  const field = matchedField(probe, row, pasted);
  return {
    resource: resource.name,
    key: key ?? '',
    label: shortened((values[SELF] as { label: unknown } | undefined)?.label),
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
