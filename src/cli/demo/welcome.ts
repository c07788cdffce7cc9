import { isLoopback } from '../runtime/address.js';
import { isPublished, type SignIn } from './sign-ins.js';

const shellQuote = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

/** A password of the operator's own stays out of the output, which may be a log. */
function credentialsOf(signIn: SignIn): string {
  const { email, password } = signIn;
  if (isPublished(signIn)) return shellQuote(JSON.stringify({ email, password }));
  const script = `JSON.stringify({email:${JSON.stringify(email)},password:process.env.BACKROOM_ADMIN_PASSWORD})`;
  return `"$(node -p ${shellQuote(script)})"`;
}

function example(url: string, signIn: SignIn): string[] {
  return [
    'Try it:',
    `  TOKEN=$(curl -s '${url}/api/auth/tokens' -H 'Content-Type: application/json' \\`,
    `    -d ${credentialsOf(signIn)} | sed 's/.*"token":"\\([^"]*\\)".*/\\1/')`,
    `  curl -s '${url}/api/resources/transactions/query' -H "Authorization: Bearer $TOKEN" \\`,
    `    -H 'Content-Type: application/json' -d '{"segment":"needs-review","pagination":{"per_page":3}}'`,
    '',
  ];
}

export function welcome(url: string, signIns: readonly SignIn[]): string {
  const [first] = signIns;
  const accounts = signIns.map((signIn) => {
    const password = isPublished(signIn) ? signIn.password : '$BACKROOM_ADMIN_PASSWORD';
    return `  ${signIn.email}  ${password}  (${signIn.role})`;
  });
  const guide = first ? ['Sign in as:', ...accounts, '', ...example(url, first)] : [];
  return ['', `Backroom is ready at ${url}`, '', ...guide, 'Ctrl-C stops it.'].join('\n');
}

export function warningsAbout(signIns: readonly SignIn[], admin: Omit<SignIn, 'role'>, address: string): string[] {
  const warnings: string[] = [];
  if (!signIns.some(({ email, password }) => email === admin.email && password === admin.password)) {
    warnings.push(
      'The administrator was made by an earlier run, with another email or password. ' +
        'BACKROOM_ADMIN_EMAIL and BACKROOM_ADMIN_PASSWORD apply to a first start, or with --reset.',
    );
  }
  if (!isLoopback(address) && signIns.some(isPublished)) {
    warnings.push(
      `The demo's passwords are public, so anyone who can reach this machine on ${address} can sign in. ` +
        'Set BACKROOM_ADMIN_PASSWORD and add --reset, or leave out --host and HOST.',
    );
  }
  return warnings;
}
