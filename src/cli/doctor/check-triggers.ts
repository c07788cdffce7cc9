import { capturedTopics, type Subscriptions } from '../../changes/subscriptions.js';
import {
  type CapturedRelation,
  inspectCapture,
  lacksTrigger,
  withoutJit,
} from '../../changes/tables/captured-tables.js';
import { placedTriggers, strayTriggers } from '../../changes/triggers/remove-capture.js';
import type { Source } from '../../db/source.js';
import { failure, orElse, some, type Verdict, warning } from './verdict.js';

function faultsOf(relation: CapturedRelation): Verdict[] {
  const { name: table, triggers, replicated, owned, mayCreateTrigger, role } = relation;
  const enable = ({ name }: { name: string }): string => `ALTER TABLE ${table} ENABLE ALWAYS TRIGGER ${name};`;
  const disabled = triggers.filter(({ fires }) => fires === 'disabled');
  if (disabled.length > 0)
    return disabled.map((trigger) => failure(`Live segments miss changes. Run: ${enable(trigger)}`));
  if (lacksTrigger(relation, 'ROW') || lacksTrigger(relation, 'STATEMENT')) {
    const remedy = mayCreateTrigger ? 'A running instance puts it back.' : `Run: GRANT TRIGGER ON ${table} TO ${role};`;
    return [failure(`A trigger is missing on ${table}. ${remedy}`)];
  }
  // Where our role is the owner, the next build does this itself.
  const statements = triggers.filter(({ fires }) => fires === 'ordinary' && !owned).map(enable);
  if (statements.length === 0) return [];
  const remedy = `Run: ${statements.join(' ')}`;
  return [
    replicated
      ? failure(`Live segments miss what logical replication writes to ${table}. ${remedy}`)
      : warning(`Live segments would miss writes to ${table} under session_replication_role = replica. ${remedy}`),
  ];
}

export async function checkTriggers(source: Source, wanted: Subscriptions): Promise<readonly Verdict[]> {
  const tables = capturedTopics(wanted);
  const relations = await inspectCapture(withoutJit(source), tables);
  const strays = strayTriggers(await placedTriggers(source), relations)
    .filter(({ owned }) => !owned)
    .map(({ name, table }) => warning(`No segment needs this trigger. Run: DROP TRIGGER ${name} ON ${table};`));
  const faults = [...relations.flatMap(faultsOf), ...strays];
  return orElse(faults, tables.length > 0 ? `In place on ${some(tables)}.` : 'No live segment needs any.');
}
