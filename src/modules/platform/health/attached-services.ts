import { Injectable, type OnModuleDestroy } from '@nestjs/common';

export const COMPANION_STATES = ['starting', 'ok', 'failing'] as const;

export type CompanionState = (typeof COMPANION_STATES)[number];

/** Something that runs beside the API and may fail without it, such as the bridge to another service. */
export interface Companion {
  readonly state: CompanionState;
  stop(): void;
}

/** Reports the companions in `/health/ready`, and stops them with the application. */
@Injectable()
export class Companions implements OnModuleDestroy {
  private readonly all = new Map<string, Companion>();

  add(name: string, companion: Companion): void {
    if (this.all.has(name)) throw new Error(`The service ${name} is attached to this Backroom already.`);
    this.all.set(name, companion);
  }

  states(): Record<string, CompanionState> | undefined {
    return this.all.size > 0 ? Object.fromEntries([...this.all].map(([name, { state }]) => [name, state])) : undefined;
  }

  onModuleDestroy(): void {
    for (const companion of this.all.values()) companion.stop();
  }
}
