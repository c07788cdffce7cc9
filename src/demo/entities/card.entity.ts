import { Column, Entity, Index, JoinColumn, ManyToOne, OneToMany, type Relation } from 'typeorm';
import { BankRecord } from '../database/bank-record.js';
import { BankAccount } from './bank-account.entity.js';
import { Membership } from './membership.entity.js';
import { Organization } from './organization.entity.js';
import { Transaction } from './transaction.entity.js';

const KINDS = ['physical', 'virtual'] as const;
const STATUSES = ['active', 'blocked'] as const;

@Entity('cards')
export class Card extends BankRecord {
  @Column('text')
  last_digits!: string;

  @Column('enum', { enum: KINDS })
  kind!: (typeof KINDS)[number];

  @Column('enum', { enum: STATUSES, default: 'active' })
  status!: (typeof STATUSES)[number];

  @Column('numeric', { precision: 14, scale: 2, nullable: true })
  monthly_limit!: string | null;

  @Column('date')
  expires_on!: string;

  @Column('timestamptz', { nullable: true })
  blocked_at!: Date | null;

  @Column('text', { nullable: true })
  block_reason!: string | null;

  @Index()
  @Column('bigint')
  organization_id!: string;

  @ManyToOne(() => Organization, (organization) => organization.cards)
  @JoinColumn({ name: 'organization_id' })
  organization!: Relation<Organization>;

  @Index()
  @Column('bigint')
  membership_id!: string;

  @ManyToOne(() => Membership, (membership) => membership.cards)
  @JoinColumn({ name: 'membership_id' })
  membership!: Relation<Membership>;

  @Index()
  @Column('bigint')
  bank_account_id!: string;

  @ManyToOne(() => BankAccount)
  @JoinColumn({ name: 'bank_account_id' })
  bank_account!: Relation<BankAccount>;

  @OneToMany(() => Transaction, (transaction) => transaction.card)
  transactions!: Relation<Transaction>[];
}
