import type { HomeQueryable } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import { didYouMean, Problem, quote } from '../../../query/problem.js';
import { ADMIN_ROLE, ANY, EVERYTHING, type Role } from './role.js';

export interface KnownRole extends Role {
  readonly origin: 'built_in' | 'code' | 'api';
}

export function readStoredRoles(home: HomeQueryable): Promise<Role[]> {
  return home.query<Role>(sql`SELECT name, permissions FROM backroom.roles ORDER BY name`);
}

/** Every role. One declared in code stands in for a stored one of the same name. */
export async function readRoles(home: HomeQueryable, declared: readonly Role[]): Promise<KnownRole[]> {
  const stored = await readStoredRoles(home);
  return [
    { name: ADMIN_ROLE, permissions: { [ANY]: EVERYTHING }, origin: 'built_in' },
    ...declared.map((role) => ({ ...role, origin: 'code' as const })),
    ...stored
      .filter(({ name }) => !declared.some((role) => role.name === name))
      .map((role) => ({ ...role, origin: 'api' as const })),
  ];
}

/** Finds a role by name. Pass `pointer` if the name came in the body: the status is then 400 instead of 404. */
export function roleNamed(name: string, roles: readonly KnownRole[], pointer?: string): KnownRole {
  const role = roles.find((other) => other.name === name);
  if (role) return role;
  const names = roles.map((other) => other.name);
  const hint = didYouMean(name, names) ?? `Use one of: ${names.join(', ')}.`;
  throw new Problem(pointer ? 400 : 404, 'unknown_role', `There is no role ${quote(name)}.`, { pointer, hint });
}

export async function saveRole(transaction: HomeQueryable, { name, permissions }: Role): Promise<void> {
  await transaction.query(sql`
    INSERT INTO backroom.roles (name, permissions) VALUES (${name}, ${JSON.stringify(permissions)})
    ON CONFLICT (name) DO UPDATE SET permissions = excluded.permissions`);
}

export async function deleteRole(transaction: HomeQueryable, name: string): Promise<void> {
  await transaction.query(sql`DELETE FROM backroom.roles WHERE name = ${name}`);
}

export async function countUsers(home: HomeQueryable): Promise<Map<string, number>> {
  const rows = await home.query<{ role: string; users: number }>(
    sql`SELECT role, count(*)::int AS users FROM backroom.users GROUP BY role`,
  );
  return new Map(rows.map(({ role, users }) => [role, users]));
}
