import type { Row } from './copy-rows.js';
import type { Country } from './countries.js';
import { Dice } from './dice.js';
import { companyName, date, slug, timestamp } from './formats.js';
import type { Plan } from './plan.js';
import { DAY, HOUR, YEAR } from './timeline.js';

/** A row that belongs to an organization. */
interface Child {
  readonly organization: number;
  /** Whether the row came with the organization: its owner, or its main account. */
  readonly first: boolean;
  readonly createdAt: number;
}

export function countryOf(plan: Plan, organization: number): Country {
  return new Dice('country', organization).weighted(plan.countries);
}

function nameOf(plan: Plan, organization: number): string {
  return companyName(countryOf(plan, organization), new Dice('name', organization));
}

export function domainOf(plan: Plan, organization: number): string {
  return `${slug(nameOf(plan, organization))}.example`;
}

/** Whether the organization is one of the few, evenly spread, that are high-risk with an unproven address and owner. */
export function isEscalated(plan: Plan, organization: number): boolean {
  const every = Math.floor(plan.organizations / plan.escalations);
  return organization % every === 0 && organization / every <= plan.escalations;
}

/** The id of an organization's first row in a table of `total` rows. */
export function firstChild(plan: Plan, total: number, organization: number): number {
  return Math.ceil(((organization - 1) * total) / plan.organizations) + 1;
}

/** Between one organization's first row and the next one's come the rows that older organizations add. */
export function childAt(plan: Plan, total: number, id: number): Child {
  const newest = Math.floor(((id - 1) * plan.organizations) / total) + 1;
  const first = id === firstChild(plan, total, newest);
  if (first) return { organization: newest, first, createdAt: openedAt(plan, newest) };
  const dice = new Dice('child', id + total);
  return { organization: dice.skewedId(newest), first, createdAt: plan.timeline.at((id - dice.next()) / total) };
}

function openedAt(plan: Plan, organization: number): number {
  return plan.timeline.at((organization - 1) / plan.organizations);
}

function riskOf(plan: Plan, organization: number): string {
  if (organization % 25 === 12 || isEscalated(plan, organization)) return 'high';
  return new Dice('risk', organization).chance(0.2) ? 'medium' : 'low';
}

export function organizationRow(plan: Plan, id: number): Row {
  const dice = new Dice('organization', id);
  const country = countryOf(plan, id);
  const createdAt = openedAt(plan, id);
  return {
    id,
    created_at: timestamp(createdAt),
    name: nameOf(plan, id),
    legal_form: dice.pick(country.legalForms),
    country: country.code,
    contact_email: `${dice.pick(['contact', 'hello', 'office', 'finance'])}@${domainOf(plan, id)}`,
    vat_number: dice.chance(0.85) ? country.code + dice.digits(10) : null,
    plan: dice.weighted([
      [45, 'solo'],
      [35, 'team'],
      [16, 'business'],
      [4, 'enterprise'],
    ]),
    risk_level: riskOf(plan, id),
    incorporated_on: dice.chance(0.94) ? date(createdAt - dice.around(2 * YEAR, 15)) : null,
    address_id: id,
  };
}

export function addressRow(plan: Plan, id: number): Row {
  const dice = new Dice('address', id);
  const country = countryOf(plan, id);
  const town = dice.pick(country.towns);
  const createdAt = openedAt(plan, id);
  const verified = riskOf(plan, id) === 'high' ? !isEscalated(plan, id) : dice.chance(0.9);
  return {
    id,
    created_at: timestamp(createdAt),
    street: dice.pick(country.streets),
    complement: dice.chance(0.15) ? `c/o ${dice.pick(country.lastNames)}` : null,
    postal_code: town.postalCode,
    city: town.city,
    country: country.code,
    verified_at: verified ? timestamp(Math.min(createdAt + dice.int(HOUR, 3 * DAY), plan.timeline.now)) : null,
  };
}
