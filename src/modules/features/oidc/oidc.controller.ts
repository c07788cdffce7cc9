import { Controller, Param, Query, Res } from '@nestjs/common';
import type { Request, Response } from 'express';
import { z } from 'zod';
import { Problem } from '../../../query/problem.js';
import { Attempts } from '../../core/identity/attempts.js';
import { clientOf, setSessionCookie } from '../../core/identity/browser.js';
import { IdentitySettings } from '../../core/identity/identity-settings.js';
import { type UserDescription, userSchema } from '../../core/identity/user-schemas.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { CompanyUsers } from './company-users.js';
import { type Flow, keepFlow, newFlow, takeFlow } from './flow.js';
import { CALLBACK_PATH, OIDC_PATH } from './oidc-options.js';
import { CompanySignInSettings } from './oidc-settings.js';
import { Provider } from './provider.js';
import { SignInRefusal } from './refusal.js';

const startQuery = z.object({
  return_to: z.string().optional().describe('The page of the UI to come back to, without the mount path.'),
  login_hint: z.string().max(254).optional(),
});

const VISIT = { method: 'GET', access: 'public', status: 303 } as const;

/** A failure is reported in the URL's fragment, which leaves the page's own parameters alone. */
function sendBack(response: Response, page: string, refusal?: SignInRefusal): void {
  response.redirect(303, response.req.baseUrl + page + (refusal ? `#sign-in-failed=${refusal.cause}` : ''));
}

function redirectUri({ protocol, host, baseUrl }: Request, { settings }: Provider): string {
  return settings.redirectUri ?? `${protocol}://${host}${baseUrl}${CALLBACK_PATH}`;
}

/** The first two routes are visited by a browser, and so answer a failure with a page. */
@Controller()
export class OidcController {
  private readonly provider: Provider | undefined;

  constructor(
    private readonly settings: IdentitySettings,
    { oidc }: CompanySignInSettings,
    private readonly users: CompanyUsers,
    private readonly attempts: Attempts,
  ) {
    this.provider = oidc && new Provider(oidc);
  }

  @Endpoint({ ...VISIT, path: `${OIDC_PATH}/start`, summary: 'Begin a company sign-in', query: startQuery })
  async start(@Res() response: Response, @Query() query: z.infer<typeof startQuery>): Promise<void> {
    const provider = this.configured();
    const flow = newFlow(query.return_to);
    try {
      const url = await provider.authorizationUrl(flow, redirectUri(response.req, provider), query.login_hint);
      keepFlow(response, flow);
      response.redirect(303, url.href);
    } catch (error) {
      await this.fail(response, flow, error);
    }
  }

  @Endpoint({ ...VISIT, path: CALLBACK_PATH, summary: 'Finish a company sign-in' })
  async callback(@Res() response: Response): Promise<void> {
    const provider = this.configured();
    const { req: request } = response;
    const flow = takeFlow(response, request.query.state);
    try {
      if (!flow) throw new SignInRefusal('expired');
      const answer = request.url.slice(request.url.indexOf('?'));
      const person = await provider.identify(flow, redirectUri(request, provider) + answer);
      const outcome = await this.users.signIn(clientOf(request), person);
      if (outcome instanceof SignInRefusal) {
        sendBack(response, flow.page, outcome);
      } else {
        setSessionCookie(response, outcome.token, this.settings.signIn.sessionSeconds);
        sendBack(response, flow.page);
      }
    } catch (error) {
      await this.fail(response, flow, error);
    }
  }

  @Endpoint({
    method: 'POST',
    path: '/api/users/:id/hand-over',
    summary: 'Give an account to whoever next uses company sign-in with its email',
    access: 'admin',
    response: userSchema,
  })
  handOver(@Context() request: RequestContext, @Param('id') id: string): Promise<UserDescription> {
    this.configured();
    return this.users.handOver(request, id);
  }

  private async fail(response: Response, flow: Flow | undefined, error: unknown): Promise<void> {
    if (!(error instanceof SignInRefusal)) throw error;
    const details = { method: 'oidc', email: null, cause: error.cause, ...error.details };
    await this.attempts.recordAnonymous(clientOf(response.req), details);
    sendBack(response, flow?.page ?? '/', error);
  }

  private configured(): Provider {
    if (this.provider) return this.provider;
    throw new Problem(404, 'oidc_not_configured', 'Company sign-in is not set up.', { hint: 'See the option `oidc`.' });
  }
}
