// One file, so that all of these share one node.
import { recordLog } from '../nest/recorded-log.js';
import { useCluster } from './cluster.js';
import { indexConformance, mirrorConformance } from './conformance.js';
import { existingIndex } from './existing-index.js';
import { mirror } from './mirror.js';
import { mirrorApart } from './mirror-apart.js';
import { relations } from './relations.js';

const cluster = useCluster();
const log = recordLog();

describe('an index conforms', () => indexConformance(cluster));
describe('a mirror conforms', () => mirrorConformance(cluster));
describe('an existing index', () => existingIndex(cluster));
describe('a mirror', () => mirror(cluster, log));
describe('a mirror of a source apart', () => mirrorApart(cluster));
describe('relations between an index and a table', () => relations(cluster));
