import { conformance } from '../stores/conformance.js';
import { resources } from './oracle/data-set.js';

conformance({ options: () => ({ resources }), filters: 120, segments: 5 });
