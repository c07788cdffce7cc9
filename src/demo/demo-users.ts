interface DemoUser {
  readonly email: string;
  readonly password: string;
  readonly role: string;
}

export const DEMO_ADMIN: DemoUser = { email: 'admin@example.com', password: 'backroom-demo-admin', role: 'admin' };

export const DEMO_USERS: readonly DemoUser[] = [DEMO_ADMIN];
