import { Column, Entity, Index } from 'typeorm';
import { BankRecord } from '../database/bank-record.js';

const STATUSES = ['open', 'waiting', 'resolved'] as const;
const PRIORITIES = ['low', 'normal', 'high', 'urgent'] as const;
const SUBJECT_TYPES = ['transaction', 'card', 'transfer', 'membership'] as const;

/** It is kept in another database than the bank's entities, so its relations are declared in its resource. */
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

  /** The subject, if it is a transaction. The database fills this and `card_id`. */
  @Index()
  @Column({ type: 'bigint', nullable: true, insert: false, update: false })
  transaction_id!: string | null;

  @Index()
  @Column({ type: 'bigint', nullable: true, insert: false, update: false })
  card_id!: string | null;
}
