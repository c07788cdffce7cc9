import { Column, Entity, Index, JoinColumn, ManyToOne, type Relation } from 'typeorm';
import { BankRecord } from '../database/bank-record.js';
import { Transaction } from './transaction.entity.js';

const SOURCES = ['mobile', 'web', 'email'] as const;

@Entity('receipts')
export class Receipt extends BankRecord {
  @Column('text')
  file_name!: string;

  @Column('integer')
  size_bytes!: number;

  @Column('enum', { enum: SOURCES })
  source!: (typeof SOURCES)[number];

  @Column('bytea', { nullable: true })
  document!: Buffer | null;

  @Index()
  @Column('bigint')
  transaction_id!: string;

  @ManyToOne(() => Transaction, (transaction) => transaction.receipts, { onDelete: 'CASCADE' })
  @JoinColumn({ name: 'transaction_id' })
  transaction!: Relation<Transaction>;
}
