import { resources } from '../query/oracle/data-set.js';
import { conformance } from '../stores/conformance.js';
import { split } from './split-data-set.js';

describe('the data set in a source apart', () => {
  conformance({ apart: true, options: () => ({ resources }), filters: 20, segments: 2 });
});

describe('the data set in two sources, with every relation crossing and the join table apart from both ends', () => {
  conformance({ ...split(['owners', 'lines', 'item_labels']), filters: 40, segments: 2 });
});
