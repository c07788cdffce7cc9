interface DemoUser {
  readonly email: string;
  readonly password: string;
  readonly role: string;
  readonly attributes?: { readonly country: string };
}

function withRole(role: string, email: string): DemoUser {
  return { email, password: `backroom-demo-${role}`, role };
}

export const DEMO_ADMIN = withRole('admin', 'admin@example.com');

export const DEMO_USERS: readonly DemoUser[] = [
  DEMO_ADMIN,
  withRole('operations', 'ines.araujo@example.com'),
  withRole('operations', 'jorg.weiss@example.com'),
  { ...withRole('support', 'support@example.com'), attributes: { country: 'FR' } },
  withRole('auditor', 'auditor@example.com'),
];
