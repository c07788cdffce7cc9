import { Column, Entity, OneToOne, type Relation } from 'typeorm';
import { BankRecord } from '../database/bank-record.js';
import { Organization } from './organization.entity.js';

@Entity('addresses')
export class Address extends BankRecord {
  @Column('text')
  street!: string;

  @Column('text', { nullable: true })
  complement!: string | null;

  @Column('text')
  postal_code!: string;

  @Column('text')
  city!: string;

  @Column('text')
  country!: string;

  /** When a proof of this address was accepted. */
  @Column('timestamptz', { nullable: true })
  verified_at!: Date | null;

  @OneToOne(() => Organization, (organization) => organization.address)
  organization!: Relation<Organization> | null;
}
