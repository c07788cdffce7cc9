import { mainAccountOf, pickCard } from './accounts.js';
import type { Row } from './copy-rows.js';
import { Dice } from './dice.js';
import { companyName, iban, money, timestamp, uuid } from './formats.js';
import { countryOf } from './organizations.js';
import { activityPosition, type Plan } from './plan.js';
import { DAY, HOUR } from './timeline.js';

export function transferAt(plan: Plan, id: number): { createdAt: number; organization: number; initiator: number } {
  const dice = new Dice('order', id);
  const position = activityPosition(id, plan.transfers, dice.next());
  const { organization, membership } = pickCard(plan, position, dice);
  return { createdAt: plan.timeline.at(position), organization, initiator: membership };
}

export function transferRow(plan: Plan, id: number): Row {
  const dice = new Dice('transfer', id);
  const { createdAt, organization, initiator } = transferAt(plan, id);
  const country = countryOf(plan, organization);
  const destination = dice.chance(0.8) ? country : dice.weighted(plan.countries);
  const doneAt = plan.timeline.ifPast(createdAt + dice.int(HOUR, 3 * DAY));
  const status =
    doneAt === null
      ? 'pending'
      : dice.weighted([
          [95, 'settled'],
          [2, 'returned'],
          [3, 'canceled'],
        ]);
  return {
    id,
    created_at: timestamp(createdAt),
    beneficiary_name: companyName(destination, dice),
    beneficiary_iban: iban(destination, plan.accounts + id),
    amount: money(dice.around(140_000, 25) * country.rate),
    currency: country.currency,
    status,
    reference: dice.chance(0.85) ? `${dice.pick(['Invoice', 'Order', 'Deposit'])} ${dice.digits(5)}` : null,
    end_to_end_id: uuid(dice),
    settled_at: status === 'settled' ? timestamp(doneAt) : null,
    organization_id: organization,
    bank_account_id: mainAccountOf(plan, organization),
    initiator_id: initiator,
  };
}
