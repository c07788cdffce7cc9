import type { Row } from './copy-rows.js';
import { Dice } from './dice.js';
import { date, iban, money, timestamp } from './formats.js';
import { childAt, countryOf, firstChild } from './organizations.js';
import type { Plan } from './plan.js';
import { DAY, YEAR } from './timeline.js';

interface IssuedCard {
  readonly id: number;
  readonly membership: number;
  readonly organization: number;
  readonly createdAt: number;
  readonly blockedAt: number | null;
}

export function mainAccountOf(plan: Plan, organization: number): number {
  return firstChild(plan, plan.accounts, organization);
}

export function accountRow(plan: Plan, id: number): Row {
  const dice = new Dice('account', id);
  const { organization, first, createdAt } = childAt(plan, plan.accounts, id);
  const country = countryOf(plan, organization);
  return {
    id,
    created_at: timestamp(createdAt),
    name: first ? 'Main account' : dice.pick(['Payroll', 'Taxes', 'Savings', 'Projects']),
    iban: iban(country, id),
    currency: country.currency,
    balance: money(dice.chance(0.03) ? 0 : dice.around(1_200_000, 60) * country.rate),
    organization_id: organization,
  };
}

export function cardAt(plan: Plan, id: number): IssuedCard {
  const dice = new Dice('issue', id);
  const membership = Math.ceil(((id - dice.next()) * plan.memberships) / plan.cards);
  const { organization, createdAt } = childAt(plan, plan.memberships, membership);
  const blockedAt = dice.chance(0.05) ? plan.timeline.ifPast(createdAt + dice.int(DAY, 2 * YEAR)) : null;
  return { id, membership, organization, createdAt, blockedAt };
}

/** One of the cards that had been issued by that position in the bank's history. */
export function pickCard(plan: Plan, position: number, dice: Dice): IssuedCard {
  return cardAt(plan, dice.skewedId(Math.floor(position * plan.cards) - 1));
}

export function cardRow(plan: Plan, id: number): Row {
  const dice = new Dice('card', id);
  const { membership, organization, createdAt, blockedAt } = cardAt(plan, id);
  const limit = dice.pick([5000, 10_000, 20_000]) * Math.ceil(countryOf(plan, organization).rate);
  return {
    id,
    created_at: timestamp(createdAt),
    last_digits: dice.digits(4),
    kind: dice.chance(0.6) ? 'physical' : 'virtual',
    status: blockedAt === null ? 'active' : 'blocked',
    monthly_limit: dice.chance(0.8) ? limit : null,
    expires_on: date(createdAt + 4 * YEAR),
    blocked_at: timestamp(blockedAt),
    block_reason: blockedAt === null ? null : dice.pick(['Lost', 'Stolen', 'Suspected fraud', 'Holder left']),
    organization_id: organization,
    membership_id: membership,
    bank_account_id: mainAccountOf(plan, organization),
  };
}
