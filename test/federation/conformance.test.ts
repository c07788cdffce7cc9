import { conformance } from '../stores/conformance.js';
import { split } from './split-data-set.js';

describe('the data set in two sources, with every relation crossing and the join table alone', () => {
  conformance({ ...split(['owners', 'lines', 'item_labels']), filters: 60, segments: 1 });
});
