/** One of the demo's segments, as someone with no Backroom would write it. */
export interface Rule {
  readonly name: string;
  readonly resource: 'memberships' | 'transactions';
  /** Selects the members' `id`. */
  readonly ids: string;
}

export const SMALL: Rule = {
  name: 'due-diligence',
  resource: 'memberships',
  ids: `
    SELECT m.id FROM memberships m
    JOIN organizations o ON o.id = m.organization_id JOIN addresses a ON a.id = o.address_id
    WHERE m.role = 'owner' AND m.kyc_status = 'pending' AND o.risk_level = 'high' AND a.verified_at IS NULL`,
};

export const MEDIUM: Rule = {
  name: 'large-high-risk',
  resource: 'transactions',
  ids: `
    SELECT t.id FROM transactions t JOIN organizations o ON o.id = t.organization_id
    WHERE t.amount >= 1000 AND o.risk_level = 'high'`,
};

// Two halves that share no row. Under one OR, PostgreSQL could not use an anti-join, and would be much slower.
export const LARGE: Rule = {
  name: 'needs-review',
  resource: 'transactions',
  ids: `
    SELECT t.id FROM transactions t
    WHERE t.amount >= 50 AND NOT t.receipt_waived AND NOT EXISTS (SELECT FROM receipts WHERE transaction_id = t.id)
    UNION ALL
    SELECT t.id FROM transactions t
    WHERE t.vat IS NULL AND (t.receipt_waived OR EXISTS (SELECT FROM receipts WHERE transaction_id = t.id))`,
};

export const RULES = [SMALL, MEDIUM, LARGE];

/** The columns of `transactions` that the demo searches. */
export const SEARCHED = ['counterparty_name', 'reference'];
