import { Column, Entity, Index, JoinColumn, ManyToOne, OneToMany, type Relation } from 'typeorm';
import { BankRecord } from '../database/bank-record.js';
import { Organization } from './organization.entity.js';
import { Transaction } from './transaction.entity.js';

@Entity('bank_accounts')
export class BankAccount extends BankRecord {
  @Column('text')
  name!: string;

  @Column('text')
  iban!: string;

  @Column('text')
  currency!: string;

  @Column('numeric', { precision: 14, scale: 2, default: 0 })
  balance!: string;

  @Index()
  @Column('bigint')
  organization_id!: string;

  @ManyToOne(() => Organization, (organization) => organization.bank_accounts)
  @JoinColumn({ name: 'organization_id' })
  organization!: Relation<Organization>;

  @OneToMany(() => Transaction, (transaction) => transaction.bank_account)
  transactions!: Relation<Transaction>[];
}
