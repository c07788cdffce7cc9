import { readVariable } from '../../options.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import type { OidcOptions } from './oidc-options.js';

type WithoutDefault = 'clientSecret' | 'redirectUri';
export type OidcSettings = Required<Omit<OidcOptions, WithoutDefault>> & Pick<OidcOptions, WithoutDefault>;

const DEFAULTS = {
  clientAuth: 'basic',
  groupsClaim: 'groups',
  emailClaim: 'email',
  attributes: {},
  scopes: ['email', 'profile'],
  parameters: {},
  label: 'single sign-on',
} satisfies OidcOptions;

function given(options: OidcOptions = {}): OidcOptions {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

export function oidcVariables(): OidcOptions {
  return given({
    issuer: readVariable('BACKROOM_OIDC_ISSUER'),
    clientId: readVariable('BACKROOM_OIDC_CLIENT_ID'),
    clientSecret: readVariable('BACKROOM_OIDC_CLIENT_SECRET'),
    clientAuth: readVariable('BACKROOM_OIDC_CLIENT_AUTH'),
    roles: readVariable('BACKROOM_OIDC_ROLES'),
    groupsClaim: readVariable('BACKROOM_OIDC_GROUPS_CLAIM'),
    emailClaim: readVariable('BACKROOM_OIDC_EMAIL_CLAIM'),
    attributes: readVariable('BACKROOM_OIDC_ATTRIBUTES'),
    scopes: readVariable('BACKROOM_OIDC_SCOPES'),
    parameters: readVariable('BACKROOM_OIDC_PARAMETERS'),
    redirectUri: readVariable('BACKROOM_OIDC_REDIRECT_URI'),
    label: readVariable('BACKROOM_OIDC_LABEL'),
  });
}

/** Nothing, if nothing is set. Half a configuration is a mistake, and must not quietly leave company sign-in off. */
export function oidcSettings(options: OidcOptions | undefined): OidcSettings | undefined {
  const merged = { ...oidcVariables(), ...given(options) };
  if (Object.keys(merged).length === 0) return undefined;
  const { issuer, clientId, roles } = merged;
  if (issuer && clientId && roles) return { ...DEFAULTS, ...merged, issuer, clientId, roles };
  const missing = [
    !issuer && 'oidc.issuer (BACKROOM_OIDC_ISSUER)',
    !clientId && 'oidc.clientId (BACKROOM_OIDC_CLIENT_ID)',
    !roles && 'oidc.roles (BACKROOM_OIDC_ROLES)',
  ];
  throw new StartupError(`Company sign-in also needs ${missing.filter(Boolean).join(' and ')}.`);
}
