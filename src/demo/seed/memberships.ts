import type { Row } from './copy-rows.js';
import { Dice } from './dice.js';
import { date, slug, timestamp } from './formats.js';
import { childAt, countryOf, domainOf, isEscalated } from './organizations.js';
import type { Plan } from './plan.js';
import { DAY, HOUR, YEAR } from './timeline.js';

export function membershipRow(plan: Plan, id: number): Row {
  const dice = new Dice('membership', id);
  const { organization, first: owner, createdAt } = childAt(plan, plan.memberships, id);
  const origin = dice.chance(0.88) ? countryOf(plan, organization) : dice.weighted(plan.countries);
  const firstName = dice.pick(origin.firstNames);
  const lastName = dice.pick(origin.lastNames);
  const stalled = dice.chance(0.02) || (owner && isEscalated(plan, organization));
  const reviewedAt = plan.timeline.ifPast(stalled ? Infinity : createdAt + dice.int(HOUR, 5 * DAY));
  const verdict = dice.chance(0.015) && !owner ? 'rejected' : 'approved';
  return {
    id,
    created_at: timestamp(createdAt),
    first_name: firstName,
    last_name: lastName,
    email: `${slug(firstName)}.${slug(lastName)}@${domainOf(plan, organization)}`,
    role: owner
      ? 'owner'
      : dice.weighted([
          [20, 'admin'],
          [68, 'employee'],
          [12, 'accountant'],
        ]),
    kyc_status: reviewedAt === null ? 'pending' : verdict,
    kyc_reviewed_at: timestamp(reviewedAt),
    born_on: dice.chance(0.95) ? date(createdAt - dice.int(19 * YEAR, 66 * YEAR)) : null,
    nationality: dice.chance(0.92) ? origin.code : null,
    organization_id: organization,
  };
}
