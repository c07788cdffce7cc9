import type { DataSourceCustomizer } from '@forestadmin/agent';
import toolkit, { type DataSource } from '@forestadmin/datasource-toolkit';
import type { Catalog } from '../../../../catalog/model.js';
import type { Backend } from '../backend/backend.js';
import { JunctionCollection } from '../collections/junction-collection.js';
import { ResourceCollection } from '../collections/resource-collection.js';
import { RelationSchemas } from '../schema/relation-schema.js';
import { SEGMENT_MARKER, shapesOf } from '../schema/shape.js';

/** All that Forest's schema depends on. The agent must restart to learn of a new one. */
export interface PublishedSchema {
  readonly catalog: Catalog;
  readonly segments: readonly { readonly name: string; readonly resource: string }[];
}

export async function currentSchema({ segments }: Backend): Promise<PublishedSchema> {
  const directory = await segments.directories.load();
  const rows = [...directory.rows.values()].filter((row) => directory.knows(row));
  return { catalog: directory.catalog, segments: rows.map(({ name, resource }) => ({ name, resource })) };
}

export function isSameSchema(a: PublishedSchema, b: PublishedSchema | undefined): boolean {
  return a.catalog === b?.catalog && JSON.stringify(a.segments) === JSON.stringify(b.segments);
}

/** A schema as the agent takes it: a data source, and what has to be added to it afterwards. */
export interface Publication {
  readonly source: DataSource;
  readonly customize: (customizer: DataSourceCustomizer) => void;
}

export function publicationOf(backend: Backend, { catalog, segments }: PublishedSchema): Publication {
  const source = new toolkit.BaseDataSource();
  const byResource = shapesOf(catalog);
  const shapes = [...byResource.values()];
  const relations = new RelationSchemas(shapes);
  for (const shape of shapes)
    source.addCollection(new ResourceCollection(shape, byResource, source, backend, relations));
  for (const junction of relations.junctions.values()) {
    source.addCollection(new JunctionCollection(junction, source, backend));
  }
  // Segments are added through the customizer. The agent drops one that a collection declares itself, and then lists
  // and deletes the whole table.
  const customize = (customizer: DataSourceCustomizer): void => {
    for (const { name, resource } of shapes) {
      const collection = customizer.getCollection(name);
      for (const segment of segments.filter((one) => one.resource === resource.name)) {
        collection.addSegment(segment.name, { field: SEGMENT_MARKER, operator: 'Equal', value: segment.name });
      }
      collection.removeField(SEGMENT_MARKER);
      if (resource.searchable.length === 0) collection.disableSearch();
    }
  };
  return { source, customize };
}
