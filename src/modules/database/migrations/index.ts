import { Jobs1797750000000 } from './1797750000000-jobs.js';
import { SignIn1797750000001 } from './1797750000001-sign-in.js';

export const MIGRATIONS = [Jobs1797750000000, SignIn1797750000001];
