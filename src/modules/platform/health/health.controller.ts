import { Controller } from '@nestjs/common';
import { z } from 'zod';
import { Home } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import { Endpoint } from '../http/endpoint.js';
import { AttachedServices, SERVICE_STATES } from './attached-services.js';
import { SourceHealth } from './source-health.js';

const response = z.object({
  status: z.literal('ok'),
  services: z
    .record(z.string(), z.enum(SERVICE_STATES))
    .optional()
    .describe('What runs beside the API, such as `forest`. A failing one does not make the instance unready.'),
  sources: z
    .object({ up: z.int(), down: z.int() })
    .optional()
    .describe('Counts the sources apart from the home. One that is down does not make the instance unready.'),
});
type Health = z.infer<typeof response>;

@Controller()
export class HealthController {
  constructor(
    private readonly home: Home,
    private readonly attached: AttachedServices,
    private readonly sources: SourceHealth,
  ) {}

  @Endpoint({ method: 'GET', path: '/health/live', summary: 'Check the process', access: 'public', response })
  live(): Health {
    return { status: 'ok' };
  }

  @Endpoint({ method: 'GET', path: '/health/ready', summary: 'Check the database', access: 'public', response })
  async ready(): Promise<Health> {
    await this.home.query(sql`SELECT 1`);
    // Anyone may ask, so the sources are counted and not named.
    const all = this.sources.all();
    const down = all.filter(({ downSince }) => downSince).length;
    const sources = all.length > 0 ? { up: all.length - down, down } : undefined;
    return { status: 'ok', services: this.attached.states(), sources };
  }
}
