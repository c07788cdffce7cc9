import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import { describeError } from '../../../../db/errors.js';
import type { AttachedService, ServiceState } from '../../../platform/health/attached-services.js';
import { paced } from '../../../platform/jobs/pace.js';
import type { Backend } from '../backend/backend.js';
import { currentSchema, isSameSchema, type PublishedSchema } from './published-schema.js';

export interface SchemaTarget {
  /** Starts or restarts the agent, which tells Forest of the schema. */
  publish(schema: PublishedSchema): Promise<void>;
  /** Fails if Forest's service is not fit for use. */
  check?(signal: AbortSignal): Promise<void>;
}

const POLL_MS = 1000;
const CHECK_MS = 30_000;

/** Keeps an agent in step with the schema and the segments, whichever instance changed them, and retries for ever. */
export class Publisher implements AttachedService {
  state: ServiceState = 'starting';
  private readonly logger = new Logger('Backroom');
  private readonly stopping = new AbortController();
  private checkedAt = -Infinity;

  constructor(
    private readonly backend: Backend,
    private readonly target: SchemaTarget,
    private published?: PublishedSchema,
  ) {}

  start(): void {
    this.backend.attached.add('forest', this);
    void this.run(this.stopping.signal);
  }

  stop(): void {
    this.stopping.abort();
  }

  /** Makes the next poll check Forest's service again. */
  recheckSoon(): void {
    this.checkedAt = -Infinity;
  }

  private async run(signal: AbortSignal): Promise<void> {
    for (let failures = 0; !signal.aborted;) {
      try {
        await this.turn(signal);
        if (this.state !== 'ok') this.logger.log('The Forest Admin bridge is up.');
        [this.state, failures] = ['ok', 0];
      } catch (error) {
        if (this.stopping.signal.aborted) return;
        if (failures++ === 0)
          this.logger.warn(`The Forest Admin bridge is failing, and will retry: ${describeError(error)}`);
        this.state = 'failing';
        this.recheckSoon();
      }
      const pause = Math.min(CHECK_MS, POLL_MS * 2 ** Math.max(0, failures - 2));
      await sleep(paced(pause), undefined, { signal, ref: false }).catch(() => undefined);
    }
  }

  private async turn(signal: AbortSignal): Promise<void> {
    if (performance.now() - this.checkedAt > CHECK_MS) {
      this.checkedAt = performance.now();
      await this.target.check?.(signal);
      await this.backend.catalog.refresh();
    }
    const schema = await currentSchema(this.backend);
    if (isSameSchema(schema, this.published) || signal.aborted) return;
    await this.target.publish(schema);
    this.published = schema;
  }
}
