import type { Source } from '../../db/source.js';
import { cannotBeLive, capturedTopics, type Subscriptions } from '../subscriptions.js';

/** Refuses subscriptions that the source's publication cannot serve, naming the statement that would mend it. */
export function checkFollowable(source: Source, subscriptions: Subscriptions): Promise<void> {
  if (capturedTopics(subscriptions).length > 0 && source.traits.publication === undefined)
    throw cannotBeLive('its source has no publication');
  return Promise.resolve();
}
