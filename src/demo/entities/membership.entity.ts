import { Column, Entity, Index, JoinColumn, ManyToOne, OneToMany, type Relation } from 'typeorm';
import { BankRecord } from '../database/bank-record.js';
import { Card } from './card.entity.js';
import { Organization } from './organization.entity.js';

const ROLES = ['owner', 'admin', 'employee', 'accountant'] as const;
const KYC_STATUSES = ['pending', 'approved', 'rejected'] as const;

@Entity('memberships')
export class Membership extends BankRecord {
  @Column('text')
  first_name!: string;

  @Column('text')
  last_name!: string;

  @Column('text')
  email!: string;

  @Column('enum', { enum: ROLES, default: 'employee' })
  role!: (typeof ROLES)[number];

  @Column('enum', { enum: KYC_STATUSES, default: 'pending' })
  kyc_status!: (typeof KYC_STATUSES)[number];

  @Column('timestamptz', { nullable: true })
  kyc_reviewed_at!: Date | null;

  @Column('date', { nullable: true })
  born_on!: string | null;

  @Column('text', { nullable: true })
  nationality!: string | null;

  @Column('bytea', { nullable: true })
  identity_document!: Buffer | null;

  @Index()
  @Column('bigint')
  organization_id!: string;

  @ManyToOne(() => Organization, (organization) => organization.memberships)
  @JoinColumn({ name: 'organization_id' })
  organization!: Relation<Organization>;

  @OneToMany(() => Card, (card) => card.membership)
  cards!: Relation<Card>[];
}
