import { Controller } from '@nestjs/common';
import { z } from 'zod';
import { Database } from '../../stores/postgres/database.js';
import { sql } from '../../stores/postgres/sql.js';
import { Endpoint } from '../http/endpoint.js';

const response = z.object({ status: z.literal('ok') });
type Health = z.infer<typeof response>;

@Controller()
export class HealthController {
  constructor(private readonly database: Database) {}

  @Endpoint({ method: 'GET', path: '/health/live', summary: 'Check the process', access: 'public', response })
  live(): Health {
    return { status: 'ok' };
  }

  @Endpoint({ method: 'GET', path: '/health/ready', summary: 'Check the database', access: 'public', response })
  async ready(): Promise<Health> {
    await this.database.query(sql`SELECT 1`);
    return { status: 'ok' };
  }
}
