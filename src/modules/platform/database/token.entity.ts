import { Column, Entity, ForeignKey, Index, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { User } from './user.entity.js';

@Entity('tokens')
@Unique('tokens_hash_key', ['hash'])
export class Token {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  /** The SHA-256 of the token, which is itself never stored. */
  @Column('bytea')
  hash!: Buffer;

  @Column('uuid', { name: 'user_id' })
  @Index('tokens_user_id_idx')
  @ForeignKey(() => User, { name: 'tokens_user_id_fkey', onDelete: 'CASCADE' })
  userId!: string;

  /** A session also ends when it lies idle. An API token does not. */
  @Column('text', { default: 'session' })
  kind!: 'session' | 'api';

  @Column('text', { nullable: true })
  name!: string | null;

  @Column('text', { nullable: true })
  address!: string | null;

  @Column('text', { name: 'user_agent', nullable: true })
  userAgent!: string | null;

  @Column('timestamptz', { name: 'last_used_at', default: () => 'now()' })
  lastUsedAt!: Date;

  @Column('timestamptz', { name: 'created_at', default: () => 'now()' })
  createdAt!: Date;

  @Column('timestamptz', { name: 'expires_at' })
  expiresAt!: Date;
}
