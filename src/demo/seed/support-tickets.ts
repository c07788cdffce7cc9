import { DEMO_ADMIN } from '../staff/demo-users.js';
import { cardAt } from './accounts.js';
import type { Row } from './copy-rows.js';
import { Dice } from './dice.js';
import { timestamp } from './formats.js';
import { childAt } from './organizations.js';
import type { Plan } from './plan.js';
import { DAY, HOUR } from './timeline.js';
import { paymentAt } from './transactions.js';
import { transferAt } from './transfers.js';

type SubjectType = 'transaction' | 'card' | 'transfer' | 'membership';

interface Subject {
  readonly id: number;
  readonly organization: number;
  readonly createdAt: number;
}

/** Titles, each with its tags. */
const TOPICS: Record<SubjectType, readonly (readonly [string, string])[]> = {
  transaction: [
    ['I do not recognize this payment', '{dispute,fraud}'],
    ['The amount is wrong', '{dispute}'],
    ['Cannot attach my receipt', '{receipts}'],
  ],
  card: [
    ['My card has not arrived', '{delivery}'],
    ['Please raise my limit', '{limits}'],
    ['Forgotten PIN', '{}'],
  ],
  transfer: [
    ['The beneficiary has not been paid', '{delay}'],
    ['Sent to the wrong IBAN', '{recall}'],
    ['Proof of payment needed', '{}'],
  ],
  membership: [
    ['My identity document was refused', '{kyc}'],
    ['Cannot sign in', '{access}'],
    ['Change of name', '{kyc}'],
  ],
};

const ASSIGNEES = [DEMO_ADMIN.email, 'ines.araujo@example.com', 'jorg.weiss@example.com', null];

export function ticketRow(plan: Plan, id: number): Row {
  const dice = new Dice('ticket', id);
  const position = (id - dice.next()) / plan.tickets;
  const type = dice.weighted<SubjectType>([
    [55, 'transaction'],
    [15, 'card'],
    [18, 'transfer'],
    [12, 'membership'],
  ]);
  const subject = subjectAt(plan, type, position);
  const createdAt = subject.createdAt + dice.next() * Math.min(3 * DAY, plan.timeline.now - subject.createdAt);
  const lingers = dice.chance(position > 0.8 ? 0.7 : 0.03);
  const resolvedAt = plan.timeline.ifPast(lingers ? Infinity : createdAt + dice.int(HOUR, 6 * DAY));
  const [title, tags] = dice.pick(TOPICS[type]);
  return {
    id,
    created_at: timestamp(createdAt),
    title,
    status: resolvedAt === null ? dice.pick(['open', 'open', 'waiting']) : 'resolved',
    priority: dice.weighted([
      [20, 'low'],
      [55, 'normal'],
      [20, 'high'],
      [5, 'urgent'],
    ]),
    assignee_email: ASSIGNEES[id % ASSIGNEES.length] ?? null,
    tags,
    subject_type: type,
    subject_id: subject.id,
    resolved_at: timestamp(resolvedAt),
    organization_id: subject.organization,
  };
}

function subjectAt(plan: Plan, type: SubjectType, position: number): Subject {
  const among = (total: number, at: (id: number) => Omit<Subject, 'id'>, share = position): Subject => {
    const id = Math.ceil(share * total);
    return { ...at(id), id };
  };
  // Cards and memberships come at a steady pace and payments at a rising one: the root lands them on the same days.
  switch (type) {
    case 'transaction':
      return among(plan.transactions, (id) => paymentAt(plan, id));
    case 'transfer':
      return among(plan.transfers, (id) => transferAt(plan, id));
    case 'card':
      return among(plan.cards, (id) => cardAt(plan, id), Math.sqrt(position));
    case 'membership':
      return among(plan.memberships, (id) => childAt(plan, plan.memberships, id), Math.sqrt(position));
  }
}
