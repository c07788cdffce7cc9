import { optionsOf, variableReader } from '../../platform/settings/option-schema.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import { OIDC_OPTIONS, OIDC_VARIABLES, type OidcOptions } from './oidc-options.js';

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

const oidcVariable = variableReader(OIDC_VARIABLES);

function given(options: OidcOptions = {}): OidcOptions {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

export function oidcVariables(): OidcOptions {
  return given({
    issuer: oidcVariable('BACKROOM_OIDC_ISSUER'),
    clientId: oidcVariable('BACKROOM_OIDC_CLIENT_ID'),
    clientSecret: oidcVariable('BACKROOM_OIDC_CLIENT_SECRET'),
    clientAuth: oidcVariable('BACKROOM_OIDC_CLIENT_AUTH'),
    roles: oidcVariable('BACKROOM_OIDC_ROLES'),
    groupsClaim: oidcVariable('BACKROOM_OIDC_GROUPS_CLAIM'),
    emailClaim: oidcVariable('BACKROOM_OIDC_EMAIL_CLAIM'),
    attributes: oidcVariable('BACKROOM_OIDC_ATTRIBUTES'),
    scopes: oidcVariable('BACKROOM_OIDC_SCOPES'),
    parameters: oidcVariable('BACKROOM_OIDC_PARAMETERS'),
    redirectUri: oidcVariable('BACKROOM_OIDC_REDIRECT_URI'),
    label: oidcVariable('BACKROOM_OIDC_LABEL'),
  });
}

/**
 * Undefined if no option is set. A partial configuration is an error, and must not quietly leave company sign-in off.
 */
function oidcSettings(options: OidcOptions | undefined): OidcSettings | undefined {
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

export interface CompanySignInOptions {
  /** Company sign-in, through OpenID Connect. */
  readonly oidc?: OidcOptions;
}

export class CompanySignInSettings {
  static readonly schema = { oidc: optionsOf(OIDC_OPTIONS) };

  /** Absent while company sign-in is off. */
  readonly oidc: OidcSettings | undefined;

  constructor({ oidc }: CompanySignInOptions) {
    this.oidc = oidcSettings(oidc);
  }
}
