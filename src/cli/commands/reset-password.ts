import { text } from 'node:stream/consumers';
import type { Command } from 'commander';
import { IdentitySettings } from '../../modules/core/identity/identity-settings.js';
import { randomPassword } from '../../modules/core/identity/passwords.js';
import { readSettings } from '../../modules/options.js';
import { addDatabaseOptions, type DatabaseFlags, resolveOptions } from '../runtime/database-options.js';

interface ResetFlags extends DatabaseFlags {
  readonly passwordStdin?: boolean;
}

async function reset(email: string, flags: ResetFlags): Promise<void> {
  const settings = readSettings(await resolveOptions(flags));
  const password = flags.passwordStdin ? (await text(process.stdin)).replace(/\r?\n$/, '') : randomPassword();
  const { resetPassword } = await import('../maintenance/reset-password.js');
  const user = await resetPassword(settings, email, password);
  console.log(`Reset the password of ${user.email}, and revoked their sessions and API tokens.`);
  if (!flags.passwordStdin) console.log(`  password: ${password}`);
  if (!settings.get(IdentitySettings).passwordSignIn)
    console.log('Password sign-in is off. Restart with BACKROOM_PASSWORD_SIGN_IN=true.');
  if (user.disabled) console.log('This user is disabled, and cannot sign in until an administrator enables them.');
}

export function addResetPasswordCommand(program: Command): void {
  addDatabaseOptions(program.command('reset-password <email>').description('give a user a new password'))
    .option('--password-stdin', 'read the password from standard input, instead of printing a random one')
    .action(reset);
}
