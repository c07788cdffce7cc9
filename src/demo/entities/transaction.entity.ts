import { Column, Entity, Index, JoinColumn, JoinTable, ManyToMany, ManyToOne, OneToMany, type Relation } from 'typeorm';
import { BankRecord } from '../database/bank-record.js';
import { BankAccount } from './bank-account.entity.js';
import { Card } from './card.entity.js';
import { Label } from './label.entity.js';
import { Organization } from './organization.entity.js';
import { Receipt } from './receipt.entity.js';

const STATUSES = ['pending', 'completed', 'declined', 'refunded'] as const;
const METHODS = ['card', 'direct_debit', 'income', 'fee'] as const;
const CATEGORIES = [
  'transport',
  'restaurants',
  'travel',
  'software',
  'office',
  'hardware',
  'marketing',
  'utilities',
  'rent',
  'insurance',
  'sales',
  'fees',
] as const;

@Entity('transactions')
export class Transaction extends BankRecord {
  @Column('text')
  counterparty_name!: string;

  /** Always positive, VAT included, in `currency`. Only `income` is money coming in. */
  @Column('numeric', { precision: 14, scale: 2 })
  amount!: string;

  @Column('text')
  currency!: string;

  /** NULL until someone enters it. Zero when none is due. */
  @Column('numeric', { precision: 14, scale: 2, nullable: true })
  vat!: string | null;

  @Column('enum', { enum: STATUSES, default: 'pending' })
  status!: (typeof STATUSES)[number];

  @Column('enum', { enum: METHODS })
  method!: (typeof METHODS)[number];

  @Column('enum', { enum: CATEGORIES })
  category!: (typeof CATEGORIES)[number];

  @Column('text', { nullable: true })
  reference!: string | null;

  @Column('boolean', { default: false })
  receipt_waived!: boolean;

  @Column('jsonb', { nullable: true })
  details!: { channel: string; merchant_country: string; decline_reason?: string } | null;

  @Column('timestamptz', { nullable: true })
  settled_at!: Date | null;

  @Column('timestamptz', { nullable: true })
  refunded_at!: Date | null;

  @Index()
  @Column('bigint')
  organization_id!: string;

  @ManyToOne(() => Organization, (organization) => organization.transactions)
  @JoinColumn({ name: 'organization_id' })
  organization!: Relation<Organization>;

  @Index()
  @Column('bigint')
  bank_account_id!: string;

  @ManyToOne(() => BankAccount, (account) => account.transactions)
  @JoinColumn({ name: 'bank_account_id' })
  bank_account!: Relation<BankAccount>;

  @Index()
  @Column('bigint', { nullable: true })
  card_id!: string | null;

  @ManyToOne(() => Card, (card) => card.transactions)
  @JoinColumn({ name: 'card_id' })
  card!: Relation<Card> | null;

  @OneToMany(() => Receipt, (receipt) => receipt.transaction)
  receipts!: Relation<Receipt>[];

  @ManyToMany(() => Label, (label) => label.transactions)
  @JoinTable({
    name: 'transaction_labels',
    joinColumn: { name: 'transaction_id' },
    inverseJoinColumn: { name: 'label_id' },
  })
  labels!: Relation<Label>[];
}
