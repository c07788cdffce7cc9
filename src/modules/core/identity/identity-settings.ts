import { z } from 'zod';
import {
  areDistinct,
  booleanVariable,
  numbersLike,
  optionsOf,
  variableReader,
  withDefaults,
} from '../../platform/settings/option-schema.js';
import { canonicalEmail, emailSchema, passwordSchema } from './credentials.js';
import { type DeclaredUser, DEFAULT_SIGN_IN, type Identify, type SignInSettings } from './sign-in-options.js';
import { declaredUserSchema } from './user-schemas.js';

export interface IdentityOptions {
  /** The first administrator. Default `BACKROOM_ADMIN_EMAIL` and `BACKROOM_ADMIN_PASSWORD`. */
  readonly admin?: { readonly email?: string; readonly password?: string };
  /** Users whose role and attributes only the code can change. */
  readonly users?: readonly DeclaredUser[];
  readonly signIn?: Partial<SignInSettings>;
  /** With `false`, nobody can sign in with a password. Default `BACKROOM_PASSWORD_SIGN_IN`, else true. */
  readonly passwordSignIn?: boolean;
  /** Says whom the host application has signed in, if anyone. */
  readonly identify?: Identify;
}

export const identityVariable = variableReader({
  BACKROOM_ADMIN_EMAIL: emailSchema,
  BACKROOM_ADMIN_PASSWORD: passwordSchema,
  BACKROOM_PASSWORD_SIGN_IN: booleanVariable,
});

export class IdentitySettings {
  static readonly schema = {
    admin: optionsOf({ email: emailSchema, password: passwordSchema }),
    users: z
      .array(declaredUserSchema)
      .refine((users) => areDistinct(users.map(({ email }) => canonicalEmail(email))), 'Expected each email once'),
    signIn: numbersLike(DEFAULT_SIGN_IN),
    passwordSignIn: z.boolean(),
    identify: z.custom((value) => typeof value === 'function', 'Expected a function'),
  };

  readonly admin: { readonly email: string; readonly password: string | undefined };
  readonly users: readonly DeclaredUser[];
  readonly signIn: SignInSettings;
  readonly passwordSignIn: boolean;
  readonly identify: Identify | undefined;

  constructor({ admin, users = [], signIn, passwordSignIn, identify }: IdentityOptions) {
    this.admin = {
      email: admin?.email ?? identityVariable('BACKROOM_ADMIN_EMAIL') ?? 'admin@example.com',
      password: admin?.password ?? identityVariable('BACKROOM_ADMIN_PASSWORD'),
    };
    this.users = users;
    this.signIn = withDefaults(DEFAULT_SIGN_IN, signIn);
    this.passwordSignIn = passwordSignIn ?? identityVariable('BACKROOM_PASSWORD_SIGN_IN') ?? true;
    this.identify = identify;
  }
}
