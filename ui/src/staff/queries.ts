import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { RoleDescription, UserDescription } from '../../../src/ui-contract';
import { fetchAll } from '../api/client';

export type Member = UserDescription;
export type Role = RoleDescription;

export const ORIGINS: Readonly<Record<string, string | undefined>> = {
  built_in: 'Built in',
  code: 'Declared in code',
  host: 'Signed in elsewhere',
  oidc: 'Company sign-in',
};

/** Their keys start with `staff`, for `refresh`. */
export function useUsers(enabled = true): UseQueryResult<Member[]> {
  return useQuery({
    queryKey: ['staff', 'users'],
    queryFn: () => fetchAll<Member>('/users'),
    enabled,
  });
}

export function useRoles(): UseQueryResult<Role[]> {
  return useQuery({ queryKey: ['staff', 'roles'], queryFn: () => fetchAll<Role>('/roles') });
}

/** Unlike the roles themselves, their names are open to everyone. */
export function useRoleNames(enabled: boolean): UseQueryResult<string[]> {
  return useQuery({ queryKey: ['staff', 'role-names'], queryFn: () => fetchAll<string>('/role-names'), enabled });
}

export const roleUrl = (name: string): string => `/roles/${encodeURIComponent(name)}`;
export const rolePath = (name: string): string => `/-/roles?role=${encodeURIComponent(name)}`;
export const usersPath = (role: string): string => `/-/users?role=${encodeURIComponent(role)}`;
