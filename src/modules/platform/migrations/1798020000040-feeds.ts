import type { MigrationInterface, QueryRunner } from 'typeorm';

/** For following a source apart by logical replication. Nothing in these tables outlasts the slot that it belongs to. */
export class Feeds1798020000040 implements MigrationInterface {
  readonly name = 'Feeds1798020000040';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE backroom.feeds (
        source text PRIMARY KEY,
        state text NOT NULL DEFAULT 'idle',
        epoch text,
        expires_at timestamptz NOT NULL DEFAULT '-infinity',
        writes bigint NOT NULL DEFAULT 0,
        requests integer NOT NULL DEFAULT 0,
        requested jsonb NOT NULL DEFAULT '{}',
        served jsonb NOT NULL DEFAULT '{}',
        copies integer[] NOT NULL DEFAULT '{}',
        lag_bytes bigint,
        error text,
        checked_at timestamptz
      ) WITH (fillfactor = 20, vacuum_truncate = false);
      CREATE TABLE backroom.feed_links (
        copy integer,
        relation oid,
        key uuid,
        link text,
        PRIMARY KEY (copy, relation, key)
      ) WITH (vacuum_truncate = false);
      CREATE SEQUENCE backroom.feed_copies AS integer OWNED BY backroom.feed_links.copy`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.feed_links, backroom.feeds');
  }
}
