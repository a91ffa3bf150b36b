/** What only a site with a configuration needs. */
export { checkConfig } from '../../src/core/config/check.js';
export { createRules } from '../gateway/rules/rules.js';
export { impliedRoutes } from '../resources/implied-routes.js';
export { createCatalog } from '../resources/locating.js';
export { createResourcePriming } from '../resources/priming/resource-priming.js';
export { makeResources } from '../resources/resource.js';
export { userSettings } from '../users/declared.js';
