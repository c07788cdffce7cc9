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

  @Column('timestamptz', { name: 'created_at', default: () => 'now()' })
  createdAt!: Date;

  @Column('timestamptz', { name: 'expires_at' })
  expiresAt!: Date;
}
