import { text } from 'node:stream/consumers';
import type { Command } from 'commander';
import { IdentitySettings } from '../../modules/core/identity/identity-settings.js';
import { randomPassword } from '../../modules/core/identity/passwords.js';
import { addDatabaseOptions, type DatabaseFlags } from '../runtime/database-options.js';
import { withHome } from '../runtime/with-database.js';

interface ResetFlags extends DatabaseFlags {
  readonly passwordStdin?: boolean;
}

async function reset(email: string, flags: ResetFlags): Promise<void> {
  const password = flags.passwordStdin ? (await text(process.stdin)).replace(/\r?\n$/, '') : randomPassword();
  const { user, passwordSignIn } = await withHome(flags, async (home, options, own) => {
    const { resetPassword } = await import('../maintenance/reset-password.js');
    const { passwordSignIn } = new IdentitySettings(options);
    return { user: await resetPassword(home, own, options, { email, password }), passwordSignIn };
  });
  console.log(`Reset the password of ${user.email}, and revoked their sessions and API tokens.`);
  if (!flags.passwordStdin) console.log(`  password: ${password}`);
  if (!passwordSignIn) console.log('Password sign-in is off. Restart with BACKROOM_PASSWORD_SIGN_IN=true.');
  if (user.disabled) console.log('This user is disabled, and cannot sign in until an administrator enables them.');
}

export function addResetPasswordCommand(program: Command): void {
  addDatabaseOptions(program.command('reset-password <email>').description('give a user a new password'))
    .option('--password-stdin', 'read the password from standard input, instead of printing a random one')
    .action(reset);
}
