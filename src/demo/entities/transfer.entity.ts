import { Column, Entity, Generated, Index, JoinColumn, ManyToOne, type Relation } from 'typeorm';
import { BankRecord } from '../database/bank-record.js';
import { BankAccount } from './bank-account.entity.js';
import { Membership } from './membership.entity.js';
import { Organization } from './organization.entity.js';

const STATUSES = ['pending', 'settled', 'returned', 'canceled'] as const;

@Entity('transfers')
export class Transfer extends BankRecord {
  @Column('text')
  beneficiary_name!: string;

  @Column('text')
  beneficiary_iban!: string;

  @Column('numeric', { precision: 14, scale: 2 })
  amount!: string;

  @Column('text')
  currency!: string;

  @Column('enum', { enum: STATUSES, default: 'pending' })
  status!: (typeof STATUSES)[number];

  @Column('text', { nullable: true })
  reference!: string | null;

  @Generated('uuid')
  @Column('uuid')
  end_to_end_id!: string;

  @Column('timestamptz', { nullable: true })
  settled_at!: Date | null;

  @Index()
  @Column('bigint')
  organization_id!: string;

  @ManyToOne(() => Organization, (organization) => organization.transfers)
  @JoinColumn({ name: 'organization_id' })
  organization!: Relation<Organization>;

  @Index()
  @Column('bigint')
  bank_account_id!: string;

  @ManyToOne(() => BankAccount)
  @JoinColumn({ name: 'bank_account_id' })
  bank_account!: Relation<BankAccount>;

  @Index()
  @Column('bigint')
  initiator_id!: string;

  @ManyToOne(() => Membership)
  @JoinColumn({ name: 'initiator_id' })
  initiator!: Relation<Membership>;
}
