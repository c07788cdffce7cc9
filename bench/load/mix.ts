import type { Dice } from '../../src/demo/seed/dice.js';
import { and, where } from '../../src/index.js';
import { FIELDS } from '../reads/read.js';
import { RULES } from '../rig/rules.js';
import type { Person } from './staff.js';

export interface Request {
  readonly kind: string;
  readonly method: string;
  readonly path: string;
  readonly body?: object;
  readonly write?: Write;
}

/** Each write gives another transaction a reference that nothing else has. */
export interface Write {
  readonly key: string;
  readonly reference: string;
}

const TRANSACTIONS = '/api/resources/transactions';
/** Only operations staff write, and they are 12 in 20. */
const WRITE_SHARE = 0.05 / 0.6;

export function filterOf(status: string, leastAmount: number, period: string): object {
  return and(where('status', 'eq', status), where('amount', 'gte', leastAmount), where('created_at', 'within', period));
}

export function requestMix(dice: Dice, terms: readonly string[]): (person: Person) => Request {
  const list = (kind: string, query: object): Request => ({
    kind,
    method: 'POST',
    path: `${TRANSACTIONS}/query`,
    body: { fields: FIELDS.transactions, ...query },
  });
  const segment = (kind: string, route: string): Request => {
    const { name, resource } = dice.pick(RULES);
    const body = { segment: name, fields: FIELDS[resource] };
    return { kind, method: 'POST', path: `/api/resources/${resource}/${route}`, body };
  };
  const filter = (): object =>
    filterOf(
      dice.pick(['pending', 'completed', 'declined']),
      dice.pick([10, 50, 200]),
      dice.pick(['last_30_days', 'last_90_days', 'past']),
    );
  let written = 0;
  const write = ({ keys }: Person): Request => {
    const made = { key: String(keys[written++]), reference: `LOAD-${written}` };
    const values = { reference: made.reference, vat: dice.pick([null, '1.00']) };
    return {
      kind: 'Write',
      method: 'PATCH',
      path: `${TRANSACTIONS}/records/${made.key}`,
      body: { values },
      write: made,
    };
  };
  return (person) => {
    if (person.role === 'operations' && written < person.keys.length && dice.chance(WRITE_SHARE)) return write(person);
    return dice.weighted<() => Request>([
      [30, () => segment('Segment page', 'query')],
      [10, () => segment('Segment count', 'count')],
      [20, () => list('Filtered page', { filter_group: filter() })],
      [25, () => ({ kind: 'Record', method: 'GET', path: `${TRANSACTIONS}/records/${dice.pick(person.keys)}` })],
      [10, () => list('Indexed search', { search: dice.pick(terms) })],
    ])();
  };
}
