import { Body, Controller, Req, Res } from '@nestjs/common';
import type { Request, Response } from 'express';
import { z } from 'zod';
import { clientOf, refuseCrossSite, setSessionCookie } from '../../core/identity/browser.js';
import { passwordSchema } from '../../core/identity/credentials.js';
import { SignedIn } from '../../core/identity/endpoint.guard.js';
import { IdentitySettings } from '../../core/identity/identity-settings.js';
import { SessionsService } from '../../core/identity/sessions.service.js';
import type { Credential } from '../../core/identity/tokens.service.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { CompanyUsers } from '../oidc/company-users.js';
import { CompanySignInSettings } from '../oidc/oidc-settings.js';

const signIn = z.strictObject({ email: z.string().max(254), password: z.string().max(1024) });
const opened = z.object({ expires_at: z.iso.datetime() });
const issued = opened.extend({ token: z.string() });
const passwords = z.strictObject({ current_password: z.string().max(1024), new_password: passwordSchema });
const me = z.object({
  id: z.string(),
  email: z.string(),
  role: z.string(),
  attributes: z.record(z.string(), z.unknown()),
  credential: z.enum(['session', 'api', 'host']).describe('What this request is signed in by.'),
  token_id: z.string().nullable(),
  issuer: z.string().optional().describe('The provider, for a user of company sign-in.'),
});

const SIGN_IN = { method: 'POST', access: 'public', status: 201, body: signIn } as const;
const DONE = { access: 'user', status: 204 } as const;

@Controller()
export class AuthController {
  constructor(
    private readonly sessions: SessionsService,
    private readonly settings: IdentitySettings,
    private readonly companySettings: CompanySignInSettings,
    private readonly company: CompanyUsers,
  ) {}

  @Endpoint({ ...SIGN_IN, path: '/api/auth/tokens', summary: 'Sign in for a token', response: issued })
  async signIn(@Req() request: Request, @Body() sent: z.infer<typeof signIn>): Promise<z.infer<typeof issued>> {
    const { token, expires_at } = await this.sessions.signIn(clientOf(request), sent.email, sent.password);
    return { token, expires_at };
  }

  @Endpoint({ ...DONE, method: 'DELETE', path: '/api/auth/tokens/current', summary: 'Sign out' })
  signOut(@Context() request: RequestContext, @SignedIn() credential: Credential): Promise<void> {
    return this.sessions.signOut(request, credential);
  }

  @Endpoint({ ...SIGN_IN, path: '/api/auth/session', summary: 'Sign in for a cookie', response: opened })
  async open(
    @Res({ passthrough: true }) response: Response,
    @Body() sent: z.infer<typeof signIn>,
  ): Promise<z.infer<typeof opened>> {
    refuseCrossSite(response.req);
    const { token, expires_at } = await this.sessions.signIn(clientOf(response.req), sent.email, sent.password);
    setSessionCookie(response, token, this.settings.signIn.sessionSeconds);
    return { expires_at };
  }

  @Endpoint({ ...DONE, method: 'DELETE', path: '/api/auth/session', summary: 'Sign out, and drop the cookie' })
  async close(
    @Context() request: RequestContext,
    @SignedIn() credential: Credential,
    @Res({ passthrough: true }) response: Response,
  ): Promise<void> {
    await this.sessions.signOut(request, credential);
    setSessionCookie(response, '', 0);
  }

  @Endpoint({ method: 'GET', path: '/api/auth/me', summary: 'Show who is signed in', access: 'user', response: me })
  async me(@SignedIn() { caller, kind, tokenId }: Credential): Promise<z.infer<typeof me>> {
    const issuer = this.companySettings.oidc && (await this.company.issuerOf(caller.id));
    return { ...caller, credential: kind, token_id: tokenId ?? null, ...(issuer && { issuer }) };
  }

  @Endpoint({ ...DONE, method: 'PUT', path: '/api/auth/password', summary: 'Change your password', body: passwords })
  changePassword(
    @Context() request: RequestContext,
    @SignedIn() credential: Credential,
    @Body() sent: z.infer<typeof passwords>,
  ): Promise<void> {
    return this.sessions.changePassword(request, credential, sent.current_password, sent.new_password);
  }
}
