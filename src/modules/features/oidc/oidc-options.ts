import { z } from 'zod';
import { isReservedAttribute } from '../../core/identity/credentials.js';

/** Each option has a variable too. `issuer`, `clientId` and `roles` must come from one or the other. */
export interface OidcOptions {
  /** The provider's URL, under which `/.well-known/openid-configuration` is found. */
  readonly issuer?: string;
  readonly clientId?: string;
  /** Left out for a public client. */
  readonly clientSecret?: string;
  /** How the secret is sent. Default `basic`. */
  readonly clientAuth?: 'basic' | 'post';
  /** The first entry whose group the user is in gives the role. With none, they are refused. */
  readonly roles?: readonly { readonly group: string; readonly role: string }[];
  /** Default `groups`. A claim is looked up by its whole name first, and then as a dotted path. */
  readonly groupsClaim?: string;
  /** Default `email`. */
  readonly emailClaim?: string;
  /** The claim for each attribute that roles' scopes read. */
  readonly attributes?: Readonly<Record<string, string>>;
  /** Asked for besides `openid`. Default `email` and `profile`. */
  readonly scopes?: readonly string[];
  /** Further parameters of the authorization request, such as `prompt` or `acr_values`. */
  readonly parameters?: Readonly<Record<string, string>>;
  /** By default `/api/auth/oidc/callback` under the address that the request came to. */
  readonly redirectUri?: string;
  /** The button says "Continue with" this. Default `single sign-on`. */
  readonly label?: string;
}

export const OIDC_PATH = '/api/auth/oidc';
export const CALLBACK_PATH = `${OIDC_PATH}/callback`;

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;
const OWN_PARAMETERS = /^(client_id|redirect_uri|response_(type|mode)|scope|state|nonce|code_challenge(_method)?)$/;

function isIssuer(text: string): boolean {
  if (!URL.canParse(text)) return false;
  const { protocol, hostname, pathname } = new URL(text);
  // Given the discovery document's own URL, the client would not check the issuer in it.
  if (pathname.includes('/.well-known/')) return false;
  return protocol === 'https:' || (protocol === 'http:' && LOOPBACK.test(hostname));
}

const name = z.string().min(1);

export const OIDC_OPTIONS = {
  issuer: z.string().refine(isIssuer, 'Expected an https URL without /.well-known/, or an http one on loopback'),
  clientId: name,
  clientSecret: name,
  clientAuth: z.enum(['basic', 'post']),
  roles: z.array(z.strictObject({ group: name, role: name })).min(1, 'Expected at least one group, with its role'),
  groupsClaim: name,
  emailClaim: name,
  attributes: z
    .record(name, name)
    .refine((map) => !Object.keys(map).some(isReservedAttribute), 'Expected no attribute named id, email or role'),
  scopes: z.array(name),
  parameters: z
    .record(name, z.string())
    .refine((map) => !Object.keys(map).some((key) => OWN_PARAMETERS.test(key)), 'Expected none that Backroom sets'),
  redirectUri: z
    .url({ protocol: /^https?$/ })
    .refine((url) => url.endsWith(CALLBACK_PATH), `Expected a URL that ends in ${CALLBACK_PATH}`),
  label: name,
};

/** Split at semicolons and at the last `=`, since a directory's groups are named like `CN=Ops,OU=Staff`. */
const pairs = z
  .string()
  .transform((text) => text.split(';').filter((entry) => entry.trim()))
  .refine((entries) => entries.every((entry) => entry.includes('=')), 'Expected pairs like a=b;c=d')
  .transform((entries) =>
    entries.map((entry) => {
      const at = entry.lastIndexOf('=');
      return [entry.slice(0, at).trim(), entry.slice(at + 1).trim()] as const;
    }),
  );

export const OIDC_VARIABLES = {
  BACKROOM_OIDC_ISSUER: OIDC_OPTIONS.issuer,
  BACKROOM_OIDC_CLIENT_ID: name,
  BACKROOM_OIDC_CLIENT_SECRET: name,
  BACKROOM_OIDC_CLIENT_AUTH: OIDC_OPTIONS.clientAuth,
  BACKROOM_OIDC_ROLES: pairs.transform((all) => all.map(([group, role]) => ({ group, role }))).pipe(OIDC_OPTIONS.roles),
  BACKROOM_OIDC_GROUPS_CLAIM: name,
  BACKROOM_OIDC_EMAIL_CLAIM: name,
  BACKROOM_OIDC_ATTRIBUTES: pairs.transform((all) => Object.fromEntries(all)).pipe(OIDC_OPTIONS.attributes),
  BACKROOM_OIDC_SCOPES: z.string().transform((text) => text.split(/[\s,]+/).filter(Boolean)),
  BACKROOM_OIDC_PARAMETERS: pairs.transform((all) => Object.fromEntries(all)).pipe(OIDC_OPTIONS.parameters),
  BACKROOM_OIDC_REDIRECT_URI: OIDC_OPTIONS.redirectUri,
  BACKROOM_OIDC_LABEL: name,
};
