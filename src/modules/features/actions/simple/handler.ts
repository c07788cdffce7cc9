import type { Caller, Field } from '../../../../catalog/model.js';
import type { Value } from '../../../../query/exact-json.js';
import { quote } from '../../../../query/problem.js';
import { convertingFormat, decimalsFault, scalingCurrency, toStored } from '../../../../query/shown-values.js';
import { scalarText } from '../../../core/writer/values/compare.js';
import type { ActionContext } from '../define/definition.js';
import type { Step } from './bind.js';
import { columnSize } from './questions.js';

function nowFor(field: Field | undefined, now: Date): string {
  const text = now.toISOString();
  if (field?.type !== 'timestamp') return text.slice(0, 10);
  // The writer refuses digits that the column would round away.
  const digits = Math.min(3, columnSize(field).scale ?? 3);
  return `${text.slice(0, digits === 0 ? 19 : 20 + digits)}Z`;
}

function attributeOf(user: Caller, name: string, refuse: ActionContext['refuse']): Value {
  if (name === 'id' || name === 'email' || name === 'role') return user[name];
  const [value = null, ...others] = Object.hasOwn(user.attributes, name) ? [user.attributes[name]].flat() : [];
  if (value !== null && others.length === 0) return value;
  return refuse(`This action needs one value for ${quote(name)} in your account. An administrator can set it.`);
}

/** Undefined leaves the field as it is. */
function valueFor({ slot, value, answer, user }: Step, context: ActionContext, now: Date): Value | undefined {
  if (value !== undefined) return value;
  if (answer !== undefined) return context.input[answer] ?? undefined;
  return user === undefined ? nowFor(slot.field, now) : attributeOf(context.user, user, context.refuse);
}

/** An answer is in the unit that people see. `record` has the values that the record is about to get. */
function inStoredUnit(
  { slot: { field, format }, answer }: Step,
  value: Value,
  { record, refuse }: Pick<ActionContext, 'record' | 'refuse'>,
): Value {
  const unit = field && answer !== undefined ? convertingFormat({ type: field.type, format }) : undefined;
  if (!field || !unit) return value;
  const property = scalingCurrency(unit);
  const currency = property === undefined ? undefined : record[property];
  // A related record that is out of the requester's scope reads as NULL, though it has a currency.
  if (property !== undefined && (currency === undefined || (currency === null && property.includes('.'))))
    return refuse("The record's currency is not known, so the amount cannot be stored.");
  const converted = toStored(scalarText(value) ?? '', unit, currency, { type: field.type, ...columnSize(field) });
  return 'stored' in converted ? converted.stored : refuse(decimalsFault(converted.mostDecimals, unit, currency));
}

/** The handler of a simple action. */
export async function setFields(steps: readonly Step[], context: ActionContext): Promise<void> {
  const now = new Date();
  const given = steps.flatMap((step) => {
    const value = valueFor(step, context, now);
    return value === undefined ? [] : { step, value };
  });
  const record = { ...context.record, ...Object.fromEntries(given.map(({ step, value }) => [step.field, value])) };
  const values = given.map(
    ({ step, value }) => [step.field, inStoredUnit(step, value, { ...context, record })] as const,
  );
  await context.update(Object.fromEntries(values));
}
