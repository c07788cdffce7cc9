import type { MeasureTerm } from '../../catalog/resolve/selection.js';
import type { TextReader } from '../../db/database.js';
import type { Value } from '../../query/exact-json.js';
import type { AggregatePlan, GroupTerm, StoredGroup } from '../aggregate.js';
import { compileAggregate, typeOf } from './compile/aggregate.js';
import { decodeValue } from './decode.js';

function decodeGroup({ operand, bucket }: GroupTerm, text: string | null): Value {
  return bucket === undefined || bucket === 'hour' ? decodeValue(operand, text) : text;
}

function decodeMeasure(term: MeasureTerm, text: string | null): Value {
  if (term.function === 'count') return Number(text);
  const ofField = term.function === 'min' || term.function === 'max' || typeOf(term.operand) === 'float';
  return ofField ? decodeValue(term.operand, text) : text;
}

export async function aggregateIn(session: TextReader, plan: AggregatePlan): Promise<StoredGroup[]> {
  const { groups, measures } = plan;
  return (await session.text(compileAggregate(plan))).map((row) => ({
    group: groups.map((term, index) => decodeGroup(term, row[index] ?? null)),
    count: Number(row[groups.length]),
    values: measures.map((term, index) => decodeMeasure(term, row[groups.length + 1 + index] ?? null)),
  }));
}
