export { addBackroom } from './modules/forest/add-backroom.js';
export type { ForestOptions, ForestUser } from './modules/forest/forest-options.js';
export { ForestModule } from './modules/forest/forest.module.js';
export { mountForest } from './modules/forest/mount-forest.js';
