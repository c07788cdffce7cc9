import { createHmac, createSecretKey, type KeyObject } from 'node:crypto';
import type { EventContent } from './audit-event.js';

/** A place in the chain: a seal's number and hash. */
export interface ChainLink {
  readonly number: number;
  readonly hash: string;
}

export interface Seal extends ChainLink {
  readonly sealed_at: string;
  readonly event_ids: readonly string[];
}

export const ORIGIN: ChainLink = { number: 0, hash: '' };

/**
 * Signs the events and seals of one audit chain. The signed input is a stored format, and must never change. Each chain
 * has a key of its own, so a signature cannot be copied from another database that shares the secret.
 */
export class ChainKey {
  private readonly key: KeyObject;

  constructor(
    secret: string,
    readonly chain: string,
  ) {
    this.key = createSecretKey(createHmac('sha256', secret).update(`backroom audit ${chain}`).digest());
  }

  /** Stored with the chain, to tell a wrong secret from tampering. */
  get check(): string {
    return this.sign(['check']);
  }

  event(id: string, event: EventContent): string {
    const { occurred_at, action, actor, actor_id, actor_role, request_id, address } = event;
    const { resource, keys, reason, before, after, details, sources } = event;
    const origin = [occurred_at, actor, actor_id, actor_role, request_id, address];
    // An event with no credential is signed just as 0.1.0 signed it. One with a credential has a longer origin, so the
    // credential can be neither added nor removed.
    const credential = [event.credential_kind, event.credential_id, event.credential_name].map((part) => part ?? null);
    if (credential.some((part) => part !== null)) origin.push(...credential);
    const parts = ['event', id, origin, action, resource, keys, reason, before, after, details, sources];
    return this.sign(event.related ? [...parts, event.related] : parts);
  }

  seal(previous: ChainLink, seal: Omit<Seal, 'hash'>, signatures: readonly (string | null)[]): string {
    return this.sign(['seal', previous.hash, seal.number, seal.sealed_at, seal.event_ids, signatures]);
  }

  /** Signs the place where archiving cut the chain, to prove that the cut was deliberate. */
  cut(purpose: 'archived' | 'file', ...links: ChainLink[]): string {
    return this.sign([purpose, links.map(({ number, hash }) => [number, hash])]);
  }

  /** Signs what a write on a source apart stores before it commits, so that nobody else can have events signed that way. */
  pending(parts: readonly string[]): string {
    return this.sign(['pending', parts]);
  }

  private sign(parts: readonly unknown[]): string {
    return createHmac('sha256', this.key).update(JSON.stringify(parts)).digest('base64url');
  }
}
