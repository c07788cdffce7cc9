import { Column, Entity, Index, JoinColumn, ManyToOne, type Relation } from 'typeorm';
import { BankRecord } from '../database/bank-record.js';
import { Organization } from './organization.entity.js';

const STATUSES = ['open', 'waiting', 'resolved'] as const;
const PRIORITIES = ['low', 'normal', 'high', 'urgent'] as const;
const SUBJECT_TYPES = ['transaction', 'card', 'transfer', 'membership'] as const;

@Entity('support_tickets')
@Index(['subject_type', 'subject_id'])
export class SupportTicket extends BankRecord {
  @Column('text')
  title!: string;

  @Column('enum', { enum: STATUSES, default: 'open' })
  status!: (typeof STATUSES)[number];

  @Column('enum', { enum: PRIORITIES, default: 'normal' })
  priority!: (typeof PRIORITIES)[number];

  @Column('text', { nullable: true })
  assignee_email!: string | null;

  @Column('text', { array: true, default: '{}' })
  tags!: string[];

  /** The kind of record that `subject_id` points to. No foreign key can say this. */
  @Column('enum', { enum: SUBJECT_TYPES })
  subject_type!: (typeof SUBJECT_TYPES)[number];

  @Column('bigint')
  subject_id!: string;

  @Column('timestamptz', { nullable: true })
  resolved_at!: Date | null;

  @Index()
  @Column('bigint')
  organization_id!: string;

  @ManyToOne(() => Organization, (organization) => organization.support_tickets)
  @JoinColumn({ name: 'organization_id' })
  organization!: Relation<Organization>;
}
