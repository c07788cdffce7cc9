import { Column, Entity, PrimaryGeneratedColumn, Unique } from 'typeorm';
import type { Caller } from '../../../catalog/model.js';

@Entity('users')
@Unique('users_email_key', ['email'])
@Unique('users_oidc_key', ['oidcIssuer', 'oidcSubject'])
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

  /** What decides the role and the attributes: an administrator, the options, the host's `identify` or the provider. */
  @Column('text', { default: 'api' })
  origin!: 'api' | 'code' | 'host' | 'oidc';

  /**
   * The issuer and the subject identify the user at the OpenID provider. For an account that was handed over to the
   * provider, they are NULL until the user first signs in there.
   */
  @Column('text', { name: 'oidc_issuer', nullable: true })
  oidcIssuer!: string | null;

  @Column('text', { name: 'oidc_subject', nullable: true })
  oidcSubject!: string | null;

  @Column('timestamptz', { name: 'disabled_at', nullable: true })
  disabledAt!: Date | null;

  @Column('timestamptz', { name: 'created_at', default: () => 'now()' })
  createdAt!: Date;
}
