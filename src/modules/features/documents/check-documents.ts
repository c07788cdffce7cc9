import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { holdsBytes } from '../../../catalog/field-facts.js';
import type { Field, Resource } from '../../../catalog/model.js';
import type { DocumentFormat } from '../../../query/document-format.js';
import { isDocumentFormat } from '../../../query/is-document.js';
import { NUMBER_TYPES } from '../../../query/operators.js';
import { didYouMean, quote } from '../../../query/problem.js';
import { CatalogService } from '../../core/catalog/catalog.service.js';
import { Storages } from '../../core/documents/storages.service.js';
import { StartupError } from '../../platform/settings/startup-error.js';

function faultOf(
  resource: Resource,
  field: Field,
  format: DocumentFormat,
  storages: readonly string[],
): string | undefined {
  const { holds, storage, shown_on: shownOn = [] } = format;
  if (holds === 'bytes' && !holdsBytes(field)) return 'It holds bytes, so it has to be a `bytea` column.';
  if (holds !== 'bytes' && (holdsBytes(field) || !['text', 'uuid'].includes(field.type)))
    return `It holds a ${holds === 'key' ? 'key' : 'URL'}, so it has to be text.`;
  if ((holds === 'key') !== (storage !== undefined)) return 'A key needs a `storage`, and nothing else takes one.';
  if (storage !== undefined && !storages.includes(storage))
    return `There is no ${quote(storage)} in the option \`storages\`. ${didYouMean(storage, storages) ?? ''}`;
  const size = format.size_field === undefined ? undefined : (resource.fields.get(format.size_field)?.type ?? 'text');
  if (size && !NUMBER_TYPES.includes(size)) return 'Its `size_field` has to be a field that holds a number.';
  const { relations, awaitedRelations, brokenRelations } = resource;
  const stray = shownOn.find(
    (name) => ![relations, awaitedRelations, brokenRelations].some((known) => known?.has(name)),
  );
  return stray && `There is no relation ${quote(stray)} to show it on. ${didYouMean(stray, relations.keys()) ?? ''}`;
}

/** Stops the start on a document's format that does not fit its field or the options. */
@Injectable()
export class DocumentCheck implements OnApplicationBootstrap {
  constructor(
    private readonly catalog: CatalogService,
    private readonly storages: Storages,
  ) {}

  onApplicationBootstrap(): void {
    const faults = [...this.catalog.current.resources.values()].flatMap((resource) =>
      [...resource.presentation.formats].flatMap(([name, format]) => {
        const field = resource.fields.get(name);
        const fault = field && isDocumentFormat(format) && faultOf(resource, field, format, this.storages.names);
        return fault ? `${resource.name}.${name}: ${fault}`.trim() : [];
      }),
    );
    if (faults.length > 0) throw new StartupError(['The documents are not valid.', ...faults].join('\n  '));
  }
}
