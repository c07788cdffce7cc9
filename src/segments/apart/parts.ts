import type { ChangeFeed } from '../../changes/feed.js';
import type { Home } from '../../db/home.js';
import type { Sources } from '../../db/source.js';
import type { Federation } from '../../stores/federation/federation.js';
import type { CatalogHolder } from '../definitions/directory-cache.js';

export interface ApartParts {
  readonly home: Home;
  readonly sources: Sources;
  readonly feed: ChangeFeed;
  readonly federation: Federation;
  readonly catalog: CatalogHolder;
}
