import type { ActionResult, Filter, RecordData } from '@forestadmin/datasource-toolkit';
import type { Value } from '../../../../query/exact-json.js';
import { Problem, quote } from '../../../../query/problem.js';
import { encodeKey } from '../../../../query/record-key.js';
import type { Values } from '../../../core/writer/values/given-values.js';
import type { ActionDefinition } from '../../actions/define/definition.js';
import type { RunAnswer } from '../../actions/runs/run-schemas.js';
import { toQuery } from '../query/to-query.js';
import { keyPart } from '../query/values.js';
import { type CollectionShape, keyColumns } from '../schema/shape.js';
import type { Call } from './bridged-collection.js';

export interface Trigger {
  readonly action: ActionDefinition;
  readonly data: RecordData;
  readonly filter: Filter | undefined;
}

const records = (count: number): string => `${count} ${count === 1 ? 'record' : 'records'}`;

function toInput({ action: { form = {} }, data }: Trigger, shapes: ReadonlyMap<string, CollectionShape>): Values {
  const entries = Object.entries(data as Record<string, Value | undefined>).map(([name, value = null]) => {
    const field = Object.hasOwn(form, name) ? form[name] : undefined;
    const target = field?.type === 'record' ? shapes.get(field.resource) : undefined;
    if (!target || !Array.isArray(value)) return [name, value] as const;
    return [name, encodeKey(keyColumns(target).map((column, index) => keyPart(column, value[index])))] as const;
  });
  return Object.fromEntries(entries);
}

/** A run in which any record did not succeed is reported as an error, because Forest keeps errors on the screen. */
function resultOf({ state, counts, results, error, finished_at }: RunAnswer, shape: CollectionShape): ActionResult {
  const success = (message: string): ActionResult => ({
    type: 'Success',
    message,
    invalidated: new Set(shape.relations.keys()),
  });
  const { total, succeeded } = counts;
  if (state === 'awaiting_approval')
    return success(`Not done yet: it awaits approval in Backroom, for ${records(total)}.`);
  if (finished_at === null) return success(`Started on ${records(total)}. Backroom shows how it goes.`);
  if (succeeded === total) return success((total === 1 && results[0]?.message) || `Done for ${records(total)}.`);
  const cause = error ?? results.find(({ status, message }) => status !== 'succeeded' && message)?.message ?? '';
  return {
    type: 'Error',
    message: total === 1 && cause ? cause : `Done for ${succeeded} of ${records(total)}. ${cause}`.trim(),
  };
}

/**
 * The selection is passed as a query, so its records are frozen in the database and the approval rule applies as usual.
 */
export async function runAction(
  call: Call,
  shape: CollectionShape,
  trigger: Trigger,
  shapes: ReadonlyMap<string, CollectionShape>,
): Promise<ActionResult> {
  const { backend, request, timeZone } = call;
  // A run outlives its request, and continues with the account's role instead of the one that Forest gave.
  if (backend.users.hasOtherRole(request.caller)) {
    const detail = `Your account in Backroom has another role than ${quote(request.caller.role)}, which Forest gives you.`;
    throw new Problem(403, 'forbidden', detail, {
      hint: 'Run the action in Backroom, or have the two roles made the same.',
    });
  }
  const named = { resource: shape.resource.name, action: trigger.action.name };
  const body = { query: toQuery(shape, trigger.filter, timeZone), input: toInput(trigger, shapes) };
  return resultOf(await backend.actions.start(request, named, body), shape);
}
