import { Injectable } from '@nestjs/common';
import { searchWords } from '../../../query/check-limits.js';
import { limitExceeded } from '../../../query/limits.js';
import { Gate } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import type { PresentedRecord } from '../../core/reader/presenting/present.js';
import { Reader } from '../../core/reader/reader.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import type { FindRequest, Hit, SearchResults } from './finder-schemas.js';
import { hitOf, likeliestFirst } from './hits.js';
import { readPasted } from './pasted.js';
import type { Probe } from './probes.js';
import { MOST_HITS, runProbes } from './run-probes.js';

function namesOf(probes: readonly Probe[]): string[] {
  return [...new Set(probes.map(({ resource }) => resource.name))].sort();
}

/** Finds records by a pasted identifier or a few words, across every resource. */
@Injectable()
export class FinderService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
    private readonly audit: AuditLog,
  ) {}

  find(request: RequestContext, { text, indexed_only: indexedOnly = false }: FindRequest): Promise<SearchResults> {
    return this.gate.enter(request, async (visit) => {
      const pasted = readPasted(text);
      const most = visit.context.limits.searchWords;
      if (searchWords(pasted.text).length > most) {
        throw limitExceeded('searchWords', `A search has ${most} words at most.`, '/text');
      }
      const { found, unfinished, failed, unavailable } = await runProbes(visit, this.reader, pasted, indexedOnly);
      // A search that finds nothing is logged too, because it still reveals that a value is absent.
      this.audit.recordRead(request, { action: 'search', details: { text } });
      const data: Hit[] = [];
      const more: Probe[] = [];
      for (const { probe, rows } of found) {
        const given = data.filter(({ resource }) => resource === probe.resource.name).map(({ key }) => key);
        const fresh = rows.filter((row) => !given.some((key) => row.hasKey(key)));
        const shown = fresh.slice(0, MOST_HITS - given.length);
        if (shown.length < fresh.length) more.push(probe);
        if (shown.length === 0) continue;
        const records = probe.listing.show(shown, { search: text });
        data.push(...shown.map((row, index) => hitOf(probe, row, records[index] as PresentedRecord, pasted)));
      }
      return {
        data: likeliestFirst(data, pasted),
        meta: {
          more: namesOf(more),
          unfinished: namesOf(unfinished),
          failed: namesOf(failed),
          unavailable_sources: unavailable.length > 0 ? unavailable : undefined,
        },
      };
    });
  }
}
