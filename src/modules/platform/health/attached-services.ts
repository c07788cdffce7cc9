import { Injectable, type OnModuleDestroy } from '@nestjs/common';

export const SERVICE_STATES = ['starting', 'ok', 'failing'] as const;

export type ServiceState = (typeof SERVICE_STATES)[number];

/** Something that runs beside the API and may fail without it, such as the bridge to another service. */
export interface AttachedService {
  readonly state: ServiceState;
  stop(): void;
}

/** Reports the attached services in `/health/ready`, and stops them with the application. */
@Injectable()
export class AttachedServices implements OnModuleDestroy {
  private readonly all = new Map<string, AttachedService>();

  add(name: string, service: AttachedService): void {
    if (this.all.has(name)) throw new Error(`The service ${name} is attached to this Backroom already.`);
    this.all.set(name, service);
  }

  states(): Record<string, ServiceState> | undefined {
    return this.all.size > 0 ? Object.fromEntries([...this.all].map(([name, { state }]) => [name, state])) : undefined;
  }

  onModuleDestroy(): void {
    for (const service of this.all.values()) service.stop();
  }
}
