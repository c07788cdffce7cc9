import { Injectable } from '@nestjs/common';
import { Home } from '../../../db/home.js';
import { Problem } from '../../../query/problem.js';
import { Reader } from '../../core/reader/reader.js';
import type { Contents } from '../../core/registry/contents.js';
import type { Plan, Proposal } from '../../core/registry/plan.js';
import { type ChangeOptions, Registry } from '../../core/registry/registry.js';
import { readVersions } from '../../core/registry/version-table.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { Comparison, describeChange, movableEntries } from './compare.js';
import { type JsonSchema, jsonSchemaOf } from './file/format.js';
import { readConfigFile } from './file/read-file.js';
import { writeConfigFile } from './file/write-file.js';
import type {
  ApplyOptions,
  ConfigApplied,
  ConfigComparison,
  EntryChange,
  ExportWarning,
} from './model/config-schemas.js';
import { keysNamedIn } from './records/named-keys.js';
import { type Findings, lookUpKeys } from './records/record-lookup.js';

@Injectable()
export class ConfigService {
  constructor(
    private readonly registry: Registry,
    private readonly home: Home,
    private readonly reader: Reader,
  ) {}

  schema(): JsonSchema {
    return jsonSchemaOf(this.registry.kinds);
  }

  export(request: RequestContext): Promise<string> {
    return this.registry.read(request, ({ contents }) => {
      const entries = movableEntries(contents);
      const lists = contents.kinds.map(
        (kind) => [kind, entries.filter((entry) => entry.kind === kind).map(({ stored }) => stored)] as const,
      );
      return writeConfigFile(new Map(lists));
    });
  }

  /** The problems of an export's entries, for which another installation would refuse it, and the parts that they lack. */
  warnings(request: RequestContext): Promise<ExportWarning[]> {
    return this.registry.read(request, async ({ contents, own }) => {
      const warnings: ExportWarning[] = [];
      const omissions = await this.registry.omissions();
      for (const { kind, name, label, stored } of movableEntries(contents)) {
        const details = (await kind.check(stored, own)).map(({ message }) => message);
        for (const one of omissions) if (one.kind === kind.name && one.name === name) details.push(one.detail);
        warnings.push(...details.map((detail) => ({ kind: kind.name, name, label, detail })));
      }
      return warnings;
    });
  }

  async diff(request: RequestContext, bytes: Uint8Array, { prune }: ApplyOptions): Promise<ConfigComparison> {
    const { propose, review } = this.comparing(bytes, prune);
    return review(await this.registry.plan(request, propose, { strict: true }));
  }

  async apply(
    request: RequestContext,
    bytes: Uint8Array,
    { prune, base, ...options }: ApplyOptions & Pick<ChangeOptions, 'skipUpkeep'>,
  ): Promise<ConfigApplied> {
    const comparing = this.comparing(bytes, prune);
    let reviewed = undefined as ConfigComparison | undefined;
    const review = async (plan: Plan): Promise<void> => {
      reviewed = await comparing.review(plan);
      if (base === undefined || base === reviewed.base || plan.changes.length === 0) return;
      throw new Problem(409, 'conflict', 'The configuration has changed since it was compared with this file.', {
        hint: 'Nothing was applied. Look at the differences again.',
      });
    };
    const change = await this.registry.change(request, comparing.propose, { ...options, strict: true, review });
    // A retry is not reviewed, so what was changed is read from the history.
    const kept = reviewed?.data.filter(({ effect }) => effect === 'keep') ?? [];
    return { change, data: [...(change ? await this.changesOf(change) : []), ...kept], notes: reviewed?.notes ?? [] };
  }

  /** The registry asks for proposals again if it changes meanwhile, so a plan is reviewed by the latest comparison. */
  private comparing(
    bytes: Uint8Array,
    prune: boolean | undefined,
  ): { propose: (contents: Contents) => Proposal[]; review: (plan: Plan) => Promise<ConfigComparison> } {
    const file = readConfigFile(bytes, this.registry.kinds);
    let latest: Comparison;
    const findRecords = async ({ after: { whole } }: Plan): Promise<Findings> => {
      const named = latest.arriving.flatMap((entry) => keysNamedIn(entry, whole.visit.context));
      if (named.length === 0) return { faults: [], notes: [] };
      // A new visit, since a read would first build the segments that the checks have opened in the plan's.
      const { visit } = (await this.registry.stageOf(whole.visit)).own;
      return lookUpKeys(this.reader, visit, named, file.places);
    };
    return {
      propose: (contents) => (latest = new Comparison(file, contents, prune)).proposals,
      review: async (plan) => latest.review(plan, await findRecords(plan)),
    };
  }

  private async changesOf(change: string): Promise<EntryChange[]> {
    return (await readVersions(this.home, { change })).reverse().flatMap(({ name, before, after, ...row }) => {
      const kind = this.registry.kinds.find((other) => other.name === row.kind);
      return kind ? describeChange({ kind, name, before: before ?? undefined, after: after ?? undefined }) : [];
    });
  }
}
