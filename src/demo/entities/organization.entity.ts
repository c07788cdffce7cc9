import { Column, Entity, JoinColumn, OneToMany, OneToOne, type Relation } from 'typeorm';
import { BankRecord } from '../database/bank-record.js';
import { Address } from './address.entity.js';
import { BankAccount } from './bank-account.entity.js';
import { Card } from './card.entity.js';
import { Membership } from './membership.entity.js';
import { Transaction } from './transaction.entity.js';
import { Transfer } from './transfer.entity.js';

const PLANS = ['solo', 'team', 'business', 'enterprise'] as const;
const RISK_LEVELS = ['low', 'medium', 'high'] as const;

@Entity('organizations')
export class Organization extends BankRecord {
  @Column('text')
  name!: string;

  @Column('text')
  legal_form!: string;

  @Column('text')
  country!: string;

  @Column('text')
  contact_email!: string;

  @Column('text', { nullable: true })
  vat_number!: string | null;

  @Column('enum', { enum: PLANS, default: 'solo' })
  plan!: (typeof PLANS)[number];

  @Column('enum', { enum: RISK_LEVELS, default: 'low' })
  risk_level!: (typeof RISK_LEVELS)[number];

  @Column('date', { nullable: true })
  incorporated_on!: string | null;

  @Column('bigint')
  address_id!: string;

  @OneToOne(() => Address, (address) => address.organization)
  @JoinColumn({ name: 'address_id' })
  address!: Relation<Address>;

  @OneToMany(() => Membership, (membership) => membership.organization)
  memberships!: Relation<Membership>[];

  @OneToMany(() => BankAccount, (account) => account.organization)
  bank_accounts!: Relation<BankAccount>[];

  @OneToMany(() => Card, (card) => card.organization)
  cards!: Relation<Card>[];

  @OneToMany(() => Transaction, (transaction) => transaction.organization)
  transactions!: Relation<Transaction>[];

  @OneToMany(() => Transfer, (transfer) => transfer.organization)
  transfers!: Relation<Transfer>[];
}
