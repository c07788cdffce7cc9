import { resolveOptions } from '../../src/cli/runtime/database-options.js';
import { settingsOf } from '../support/settings.js';

const databaseUrl = 'postgres://127.0.0.1/unused';
const oidc = { issuer: 'https://id.example', clientId: 'backroom', roles: [{ group: 'it', role: 'admin' }] };
const original = { ...process.env };

afterEach(() => {
  process.env = { ...original };
});

test('variables alone set up company sign-in for a command', async () => {
  Object.assign(process.env, {
    BACKROOM_OIDC_ISSUER: 'https://id.example',
    BACKROOM_OIDC_CLIENT_ID: 'backroom',
    BACKROOM_OIDC_ROLES: 'CN=IT,OU=Staff=admin; Customer care = support;',
    BACKROOM_OIDC_ATTRIBUTES: 'country=address.country',
    BACKROOM_OIDC_SCOPES: 'email groups',
    BACKROOM_PASSWORD_SIGN_IN: 'false',
  });
  expect(settingsOf(await resolveOptions({ databaseUrl }))).toMatchObject({
    passwordSignIn: false,
    oidc: {
      roles: [
        { group: 'CN=IT,OU=Staff', role: 'admin' },
        { group: 'Customer care', role: 'support' },
      ],
      attributes: { country: 'address.country' },
      scopes: ['email', 'groups'],
    },
  });
});

test('variables fill in what the option leaves out', () => {
  Object.assign(process.env, { BACKROOM_OIDC_CLIENT_SECRET: 'secret', BACKROOM_OIDC_CLIENT_ID: 'other' });
  expect(settingsOf({ databaseUrl, oidc }).oidc).toMatchObject({ clientId: 'backroom', clientSecret: 'secret' });
});

test.each([
  [{ issuer: 'http://id.example' }, 'oidc.issuer: Expected an https URL'],
  [{ issuer: 'https://id.example/.well-known/openid-configuration' }, 'oidc.issuer: Expected'],
  [{ roles: undefined }, 'also needs oidc.roles (BACKROOM_OIDC_ROLES)'],
  [{ roles: [] }, 'at least one group'],
  [{ attributes: { role: 'title' } }, 'no attribute named'],
  [{ parameters: { state: 'fixed' } }, 'none that Backroom sets'],
  [{ redirectUri: 'https://backroom.example/' }, 'ends in /api/auth/oidc/callback'],
  [{ clientID: 'backroom' }, 'clientId'],
])('%j stops the start', (fault, message) => {
  expect(() => settingsOf({ databaseUrl, oidc: { ...oidc, ...fault } })).toThrow(message);
});
