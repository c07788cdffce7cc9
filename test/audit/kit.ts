import { Home } from '../../src/db/home.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { ChainKey } from '../../src/modules/core/audit/chain-key.js';
import { sealEvents } from '../../src/modules/features/audit/seal.js';
import { inSnapshot, verifyLog } from '../../src/modules/features/audit/verify.js';

export const LOG = '/api/resources/backroom.audit_events';

export const STAFF = `
  CREATE TABLE teams (id int PRIMARY KEY, name text);
  CREATE TABLE employees (
    id bigint PRIMARY KEY, name text, country text, salary numeric(20,4), iban text, born date, team_id int REFERENCES teams);
  INSERT INTO teams VALUES (1, 'Cards'), (2, 'Fraud');
  INSERT INTO employees VALUES
    (1, 'Ada', 'FR', 51234, 'FR7630006000011234567890189', '1990-03-01', 1),
    (2, 'Bo', 'DE', 61234, 'DE89370400440532013000', NULL, 2),
    (3, 'Cy', 'FR', 71234, NULL, NULL, NULL);`;

/** The parts of a running Backroom that keep its log. */
export function logOf({ app, db }) {
  const [log, key, database] = [app.get(AuditLog), app.get(ChainKey), app.get(Home)];
  return {
    log,
    key,
    database,
    note: (reason) => log.recordNow({}, { action: 'export', reason }),
    seal: () => sealEvents(database, key),
    verify: (checkpoints = []) => inSnapshot(database, undefined, (snapshot) => verifyLog(snapshot, key, checkpoints)),
    /** As the tables' owner could. */
    tamper: (statements) =>
      db.query(
        `BEGIN; SET LOCAL session_replication_role = replica; SET LOCAL search_path = backroom; ${statements}; COMMIT`,
      ),
  };
}
