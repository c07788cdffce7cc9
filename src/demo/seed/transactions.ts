import { mainAccountOf, pickCard } from './accounts.js';
import type { Row } from './copy-rows.js';
import { Dice } from './dice.js';
import { companyName, money, timestamp } from './formats.js';
import { countryOf } from './organizations.js';
import { activityPosition, type Plan } from './plan.js';
import { SPENDING, type Spending } from './spending.js';
import { DAY, HOUR } from './timeline.js';

/** What receipts and tickets need to know of a transaction. */
interface Payment {
  readonly createdAt: number;
  readonly organization: number;
  readonly card: number | null;
  readonly spending: Spending;
  readonly declineReason: string | undefined;
  readonly waived: boolean;
  readonly receipts: number;
}

export function paymentAt(plan: Plan, id: number): Payment {
  const dice = new Dice('payment', id);
  const position = activityPosition(id, plan.transactions, dice.next());
  const createdAt = plan.timeline.at(position);
  const spending = dice.weighted(SPENDING);
  const card = pickCard(plan, position, dice);
  const byCard = spending.method === 'card';
  const declineReason = byCard ? declineReasonOf(createdAt >= (card.blockedAt ?? Infinity), dice) : undefined;
  const waived = declineReason !== undefined || spending.method === 'fee' || dice.chance(0.005);
  const receipts = waived
    ? 0
    : dice.weighted([
        [7.5, 0],
        [89, 1],
        [3.5, 2],
      ]);
  return {
    createdAt,
    organization: card.organization,
    card: byCard ? card.id : null,
    spending,
    declineReason,
    waived,
    receipts,
  };
}

function declineReasonOf(blocked: boolean, dice: Dice): string | undefined {
  if (blocked) return 'card_blocked';
  return dice.chance(0.025) ? dice.pick(['insufficient_funds', 'limit_reached', 'suspected_fraud']) : undefined;
}

export function transactionRow(plan: Plan, id: number): Row {
  const dice = new Dice('transaction', id);
  const { createdAt, organization, card, spending, declineReason, waived } = paymentAt(plan, id);
  const country = countryOf(plan, organization);
  const declined = declineReason !== undefined;
  const cents = Math.round(dice.around(spending.typicalEuros * 100, 8) * country.rate);
  const vatPercent = spending.taxed && !declined ? country.vatPercent : 0;
  const settledAt = plan.timeline.ifPast(declined ? Infinity : createdAt + dice.int(HOUR, 2 * DAY));
  const refunded = settledAt !== null && card !== null && dice.chance(0.01);
  const refundedAt = refunded ? plan.timeline.ifPast(settledAt + dice.int(DAY, 20 * DAY)) : null;
  const details = {
    channel: spending.category === 'software' ? 'online' : dice.pick(['online', 'contactless', 'chip']),
    merchant_country: (dice.chance(0.85) ? country : dice.weighted(plan.countries)).code,
    decline_reason: declineReason,
  };
  return {
    id,
    created_at: timestamp(createdAt),
    counterparty_name: spending.merchants.length > 0 ? dice.pick(spending.merchants) : companyName(country, dice),
    amount: money(cents),
    currency: country.currency,
    vat: vatPercent > 0 && dice.chance(0.029) ? null : money((cents * vatPercent) / (100 + vatPercent)),
    status: declined ? 'declined' : statusOf(settledAt, refundedAt),
    method: spending.method,
    category: spending.category,
    reference: card === null ? `INV-${dice.digits(7)}` : null,
    receipt_waived: waived,
    details: card === null ? null : JSON.stringify(details),
    settled_at: timestamp(settledAt),
    refunded_at: timestamp(refundedAt),
    organization_id: organization,
    bank_account_id: mainAccountOf(plan, organization),
    card_id: card,
  };
}

function statusOf(settledAt: number | null, refundedAt: number | null): string {
  if (settledAt === null) return 'pending';
  return refundedAt === null ? 'completed' : 'refunded';
}
