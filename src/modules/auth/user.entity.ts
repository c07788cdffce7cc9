import { Column, Entity, PrimaryGeneratedColumn, Unique } from 'typeorm';
import type { Caller } from '../../catalog/model.js';

@Entity('users')
@Unique('users_email_key', ['email'])
export class User {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  /** In lower case. */
  @Column('text')
  email!: string;

  /** NULL for a user who cannot sign in with a password. */
  @Column('text', { name: 'password_hash', nullable: true })
  passwordHash!: string | null;

  @Column('text')
  role!: string;

  @Column('jsonb', { default: {} })
  attributes!: Caller['attributes'];

  /** What decides the role and the attributes: an administrator, the options, or the host's `identify`. */
  @Column('text', { default: 'api' })
  origin!: 'api' | 'code' | 'host';

  @Column('timestamptz', { name: 'disabled_at', nullable: true })
  disabledAt!: Date | null;

  @Column('timestamptz', { name: 'created_at', default: () => 'now()' })
  createdAt!: Date;
}
