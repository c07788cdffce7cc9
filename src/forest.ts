export { addBackroom } from './modules/features/forest/add-backroom.js';
export type { ForestOptions, ForestUser } from './modules/features/forest/backend/forest-options.js';
export { ForestModule } from './modules/features/forest/forest.module.js';
export { mountForest } from './modules/features/forest/mount-forest.js';
