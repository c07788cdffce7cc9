/** What support and operations see, as `backroom config export` would print it. It is stored once, and edited in the UI. */
export const SCREENS = `
version: 1

actions:
  - resource: support_tickets
    name: resolve
    label: Resolve
    description: Closes the ticket in your name.
    when:
      conditional: and
      expressions: [{ property: status, operator: not_eq, values: [resolved] }]
    set:
      - { field: status, value: resolved }
      - { field: resolved_at, now: true }
      - { field: assignee_email, user: email }

layouts:
  - resource: organizations
    role: support
    label: Customers
    columns: [name, contact_email, plan, risk_level, created_at]
    quick_filters:
      - label: With an open ticket
        filter_group:
          conditional: and
          expressions:
            - property: support_tickets
              operator: some
              values:
                - conditional: and
                  expressions: [{ property: status, operator: not_eq, values: [resolved] }]
      - label: Enterprise
        filter_group:
          conditional: and
          expressions: [{ property: plan, operator: eq, values: [enterprise] }]
    fields:
      contact_email: { label: Email, help: Answer only to this address. }
      risk_level: { help: Never tell the customer. }
      created_at: { label: Customer since }
    figures:
      - { property: plan }
      - { label: Balance, relation: bank_accounts, function: sum, property: balance }
      - label: Active cards
        relation: cards
        filter_group:
          conditional: and
          expressions: [{ property: status, operator: eq, values: [active] }]
      - { label: Last payment, relation: transactions, function: max, property: created_at }
    sections:
      - { label: Contact, fields: [contact_email, address, country] }
      - { label: Company, fields: [name, legal_form, vat_number, risk_level, created_at] }
    related:
      - relation: support_tickets
        label: Open tickets
        columns: [title, priority, assignee_email]
        filter_group:
          conditional: and
          expressions: [{ property: status, operator: not_eq, values: [resolved] }]
      - relation: transactions
        label: Latest transactions
        columns: [counterparty_name, amount, status, created_at]
      - { relation: cards, columns: [last_digits, membership, status], sort: { property: status } }
      - { relation: bank_accounts, label: Accounts, columns: [name, iban, balance] }

  - resource: transactions
    role: operations
    columns: [counterparty_name, amount, vat, receipt, status, organization, created_at]
    quick_filters:
      - label: Receipt missing
        filter_group:
          conditional: and
          expressions: [{ property: receipt, operator: eq, values: [missing] }]
      - label: No VAT
        filter_group:
          conditional: and
          expressions: [{ property: vat, operator: not_exist, values: [] }]
      - label: Declined
        filter_group:
          conditional: and
          expressions: [{ property: status, operator: eq, values: [declined] }]
    fields:
      vat: { help: Copy it from the receipt. }
    figures:
      - { property: amount }
      - { property: receipt }
      - { label: Customer's risk, property: organization.risk_level }
      - { label: Tickets, relation: support_tickets }
    sections:
      - { label: To check, fields: [counterparty_name, amount, currency, vat, category, receipt_waived] }
      - { label: Payment, fields: [id, status, method, created_at, organization, bank_account, card] }
    related:
      - { relation: receipts, columns: [file_name, source, created_at] }
      - { relation: support_tickets, columns: [title, status, priority] }
    actions: [waive-receipt, refund]

menus:
  - role: operations
    groups:
      - label: Review
        items:
          - { resource: transactions, icon: receipt }
          - { resource: receipts, icon: file-invoice }
          - { resource: transfers, icon: arrows-exchange }
          - { resource: labels, icon: tag }
      - label: Customers
        items:
          - { resource: organizations, icon: building }
          - { resource: memberships, icon: users }
          - { resource: addresses, icon: map-pin }
          - { resource: bank_accounts, icon: building-bank }
          - { resource: cards, icon: credit-card }
          - { resource: support_tickets, icon: lifebuoy }

  - role: support
    only_listed: true
    groups:
      - label: Help desk
        items:
          - { resource: support_tickets, icon: lifebuoy }
          - { resource: organizations, icon: building }
          - { resource: memberships, icon: users }
      - label: Money
        items:
          - { resource: bank_accounts, icon: building-bank }
          - { resource: cards, icon: credit-card }
          - { resource: transactions, icon: receipt }
          - { resource: transfers, icon: arrows-exchange }
`;
