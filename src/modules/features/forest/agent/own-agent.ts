import forest from '@forestadmin/agent';
import type { DataSource } from '@forestadmin/datasource-toolkit';
import type { ForestService } from '../backend/forest-options.js';

/** The shortest time that the agent allows. */
const PERMISSIONS_CACHE_SECONDS = 60;

/** Forest's agent, configured to write no files and to survive any answer from Forest's service. */
export class OwnAgent extends forest.Agent {
  constructor({ envSecret, authSecret, serverUrl }: ForestService, onError: (error: Error) => void) {
    super({
      envSecret,
      authSecret,
      forestServerUrl: serverUrl,
      // Only the agent's MCP server reads this, and that is not mounted.
      forestAppUrl: serverUrl,
      // Otherwise it prints the query and body of every request that fails.
      isProduction: true,
      // When on, this opens an event stream, which throws outside any handler if the service answers 404.
      instantCacheRefresh: false,
      permissionsCacheDurationInSeconds: PERMISSIONS_CACHE_SECONDS,
      bodyParserOptions: { enableRawChecking: true, jsonLimit: '1mb' },
      // Only the error is passed on, because the agent's messages hold URLs, and so record keys.
      logger: (level, _message, error) => level === 'Error' && error && onError(error),
    });
  }

  /** In production the agent would send a file written beforehand, which knows of no segment made since. */
  protected override async sendSchema(source: DataSource): Promise<void> {
    const schema = await this.schemaGenerator.buildSchema(source);
    await this.options.forestAdminClient.postSchema({ ...schema, ...forest.SchemaGenerator.buildMetadata(null) });
  }
}
