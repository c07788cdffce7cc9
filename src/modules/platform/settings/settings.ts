import type { DataSource } from 'typeorm';
import type { ResourceDefinition } from '../../../catalog/define/definition.js';
import { DEFAULT_LIMITS, type Limits } from '../../../query/limits.js';
import {
  type DeclaredUser,
  DEFAULT_SIGN_IN,
  type Identify,
  type SignInSettings,
} from '../../core/identity/sign-in-options.js';
import type { Role } from '../../core/roles/role.js';
import type { ActionDefinition } from '../../features/actions/define/definition.js';
import type { Dashboard } from '../../features/charts/dashboards/chart.js';
import { type OidcSettings, oidcSettings } from '../../features/oidc/oidc-settings.js';
import { type BackroomOptions, checkOptions, readVariable } from '../../options.js';
import { StartupError } from './startup-error.js';

/** The options, checked, with the environment and the defaults filled in. */
export class Settings {
  /** The application's data source. Backroom reads its metadata, and connects through a pool of its own. */
  readonly dataSource: DataSource | undefined;
  readonly databaseUrl: string | undefined;
  readonly introspect: NonNullable<BackroomOptions['introspect']>;
  readonly include: readonly string[] | undefined;
  readonly exclude: readonly string[] | undefined;
  readonly resources: readonly ResourceDefinition[];
  readonly dashboards: readonly Dashboard[];
  readonly actions: readonly ActionDefinition[];
  readonly writable: boolean;
  readonly secret: string | undefined;
  readonly secretFile: string | undefined;
  readonly admin: { readonly email: string; readonly password: string | undefined };
  readonly roles: readonly Role[];
  readonly users: readonly DeclaredUser[];
  readonly signIn: SignInSettings;
  readonly oidc: OidcSettings | undefined;
  readonly passwordSignIn: boolean;
  readonly identify: Identify | undefined;
  readonly trustProxy: BackroomOptions['trustProxy'];
  readonly limits: Limits;
  readonly poolSize: number;
  readonly jobs: boolean;
  readonly replicaUrl: string | undefined;
  readonly logRequests: boolean;
  readonly forest: BackroomOptions['forest'];

  constructor(options: BackroomOptions) {
    checkOptions(options);
    const { dataSource, admin, limits = {} } = options;
    if (typeof dataSource === 'string') {
      throw new StartupError(`No data source is named "${dataSource}". Names are those given to TypeOrmModule.`);
    }
    if (dataSource && !dataSource.isInitialized) {
      throw new StartupError('The data source must be initialized before Backroom starts, or it has no entities.');
    }
    this.dataSource = dataSource;
    this.databaseUrl = options.databaseUrl ?? (dataSource ? undefined : readVariable('DATABASE_URL'));
    if (!dataSource && !this.databaseUrl) {
      throw new StartupError('Backroom needs a database: set DATABASE_URL, or the option databaseUrl or dataSource.');
    }
    this.introspect = options.introspect ?? !dataSource;
    this.include = options.include;
    this.exclude = options.exclude;
    this.resources = options.resources ?? [];
    this.dashboards = options.dashboards ?? [];
    this.actions = options.actions ?? [];
    this.writable = options.writable ?? readVariable('BACKROOM_WRITABLE') ?? false;
    this.secret = options.secret ?? readVariable('BACKROOM_SECRET');
    this.secretFile = options.secretFile ?? readVariable('BACKROOM_SECRET_FILE');
    this.admin = {
      email: admin?.email ?? readVariable('BACKROOM_ADMIN_EMAIL') ?? 'admin@example.com',
      password: admin?.password ?? readVariable('BACKROOM_ADMIN_PASSWORD'),
    };
    this.roles = options.roles ?? [];
    this.users = options.users ?? [];
    const signIn = Object.entries(options.signIn ?? {}).filter(([, value]) => value);
    this.signIn = { ...DEFAULT_SIGN_IN, ...Object.fromEntries(signIn) };
    this.oidc = oidcSettings(options.oidc);
    this.passwordSignIn = options.passwordSignIn ?? readVariable('BACKROOM_PASSWORD_SIGN_IN') ?? true;
    this.identify = options.identify;
    this.trustProxy = options.trustProxy ?? readVariable('BACKROOM_TRUST_PROXY');
    this.limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(Object.entries(limits).filter(([, value]) => value)) };
    this.poolSize = options.poolSize ?? 20;
    this.jobs = options.jobs ?? true;
    this.replicaUrl = options.replicaUrl ?? readVariable('BACKROOM_REPLICA_URL');
    this.logRequests = options.logRequests ?? readVariable('BACKROOM_LOG_REQUESTS') ?? false;
    this.forest = options.forest;
  }
}
