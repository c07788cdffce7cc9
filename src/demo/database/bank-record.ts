import { CreateDateColumn, Index, PrimaryGeneratedColumn } from 'typeorm';

/** The columns that every table of the bank has. */
export abstract class BankRecord {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'BY DEFAULT' })
  id!: string;

  @Index()
  @CreateDateColumn({ type: 'timestamptz' })
  created_at!: Date;
}
