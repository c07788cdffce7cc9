import { accountRow, cardRow } from './accounts.js';
import type { Row } from './copy-rows.js';
import { countTransactionLabels, LABEL_COUNT, labelRow, transactionLabelRows } from './labels.js';
import { membershipRow } from './memberships.js';
import { addressRow, organizationRow } from './organizations.js';
import type { Plan } from './plan.js';
import { countReceipts, receiptRows } from './receipts.js';
import { ticketRow } from './support-tickets.js';
import { transactionRow } from './transactions.js';
import { transferRow } from './transfers.js';

interface SeedTable {
  readonly name: string;
  readonly total: number;
  readonly rows: Generator<Row>;
  /** Whether its rows have ids, from 1 to `total`. */
  readonly numbered: boolean;
}

export function* seedTables(plan: Plan): Generator<SeedTable> {
  const table = (name: string, total: number, row: (plan: Plan, id: number) => Row): SeedTable => {
    function* rows(): Generator<Row> {
      for (let id = 1; id <= total; id++) yield row(plan, id);
    }
    return { name, total, rows: rows(), numbered: true };
  };
  yield table('addresses', plan.organizations, addressRow);
  yield table('organizations', plan.organizations, organizationRow);
  yield table('memberships', plan.memberships, membershipRow);
  yield table('bank_accounts', plan.accounts, accountRow);
  yield table('cards', plan.cards, cardRow);
  yield table('transactions', plan.transactions, transactionRow);
  yield { name: 'receipts', total: countReceipts(plan), rows: receiptRows(plan), numbered: true };
  yield table('labels', LABEL_COUNT, labelRow);
  yield {
    name: 'transaction_labels',
    total: countTransactionLabels(plan),
    rows: transactionLabelRows(plan),
    numbered: false,
  };
  yield table('transfers', plan.transfers, transferRow);
  yield table('support_tickets', plan.tickets, ticketRow);
}
