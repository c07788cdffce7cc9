import type { Catalog } from '../../../catalog/model.js';
import { Problem } from '../../../query/problem.js';
import { type Watch, watchesOfValues } from '../../../segments/planning/watches.js';
import { type Layout, layoutOf } from '../../../stores/opensearch/mirror/layout.js';

/** A mirror's layout, and the tables whose changes it follows. */
export interface Mirror extends Layout {
  readonly watches: readonly Watch[];
}

export interface Mirrors {
  /** By the names of their resources. */
  readonly sound: ReadonlyMap<string, Mirror>;
  readonly faults: ReadonlyMap<string, string>;
}

const known = new WeakMap<Catalog, Mirrors>();

/** Rewords an error from change capture, whose messages are written for segments, so that it fits a mirror. */
export function inMirrorWords({ code, message, details: { hint } }: Problem): string {
  const words = message.replace('The segment cannot be live: ', '').replace('A live segment needs', 'It needs');
  return hint === undefined || (code !== 'unknown_property' && hint.includes('segment')) ? words : `${words} ${hint}`;
}

export function mirrorsOf(catalog: Catalog): Mirrors {
  const cached = known.get(catalog);
  if (cached) return cached;
  const [sound, faults] = [new Map<string, Mirror>(), new Map<string, string>()];
  for (const resource of catalog.resources.values()) {
    if (!resource.mirror) continue;
    try {
      const layout = layoutOf(resource, resource.mirror, catalog);
      const operands = [...layout.slots.values()].map(({ operand }) => operand);
      sound.set(resource.name, { ...layout, watches: watchesOfValues(resource, operands) });
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      faults.set(resource.name, inMirrorWords(error));
    }
  }
  known.set(catalog, { sound, faults });
  return { sound, faults };
}
