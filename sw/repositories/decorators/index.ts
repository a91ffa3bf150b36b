/** The parts that a user builds repositories from. */
export { fastestOf, firstOf, mergedById, writeToAll } from './composites.js';
export { customSource } from './custom-source.js';
export { guarded } from './guarded.js';
export { logged } from './logged.js';
export { mapped } from './mapped.js';
export { validated } from './validated.js';
