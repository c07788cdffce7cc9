import { Column, DeleteDateColumn, Entity, ManyToMany, type Relation } from 'typeorm';
import { BankRecord } from '../database/bank-record.js';
import { Transaction } from './transaction.entity.js';

@Entity('labels')
export class Label extends BankRecord {
  @Column('text')
  name!: string;

  @Column('text')
  color!: string;

  @DeleteDateColumn({ type: 'timestamptz' })
  deleted_at!: Date | null;

  @ManyToMany(() => Transaction, (transaction) => transaction.labels)
  transactions!: Relation<Transaction>[];
}
