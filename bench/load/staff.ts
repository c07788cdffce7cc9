import { scryptSync } from 'node:crypto';
import type pg from 'pg';
import { call } from '../rig/http.js';
import { PASSWORD } from '../rig/readers.js';

export interface Person {
  readonly token: string;
  readonly role: 'operations' | 'support' | 'auditor';
  /** Keys of transactions that they may open. */
  readonly keys: readonly string[];
}

const COUNTRIES = ['FR', 'DE', 'ES', 'IT'];

/** Of every 20 people, 12 work the queues, 7 give support in one country, and 1 audits. */
function postOf(index: number): { role: Person['role']; country?: string } {
  if (index % 20 < 12) return { role: 'operations' };
  return index % 20 < 19 ? { role: 'support', country: COUNTRIES[index % COUNTRIES.length] } : { role: 'auditor' };
}

/** A hash records its own cost. A real one would make signing everyone in take minutes. */
function cheapHash(): string {
  return `scrypt$16$8$1$salt$${scryptSync(PASSWORD, 'salt', 32, { N: 16, r: 8, p: 1 }).toString('base64url')}`;
}

export async function signInStaff(pool: pg.Pool, url: string, size: number): Promise<Person[]> {
  const { rows } = await pool.query<{ id: string; country: string }>(`
    SELECT t.id, country FROM transactions t JOIN organizations o ON o.id = t.organization_id
    WHERE hashint8(t.id) % 50 = 0`);
  const keysIn = new Map(
    [undefined, ...COUNTRIES].map((wanted) => [
      wanted,
      rows.filter(({ country }) => country === (wanted ?? country)).map(({ id }) => id),
    ]),
  );
  const people: Person[] = [];
  for (let index = 0; index < size; index++) {
    const [email, { role, country }] = [`staff${index}@example.com`, postOf(index)];
    await pool.query('INSERT INTO backroom.users (email, password_hash, role, attributes) VALUES ($1, $2, $3, $4)', [
      email,
      cheapHash(),
      role,
      { country },
    ]);
    const { token } = await call<{ token: string }>('POST', `${url}/api/auth/tokens`, undefined, {
      email,
      password: PASSWORD,
    });
    people.push({ token, role, keys: keysIn.get(country) ?? [] });
  }
  return people;
}
