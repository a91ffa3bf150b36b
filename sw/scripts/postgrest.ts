import { engine } from '../../src/core/dialects/postgrest/engine.js';
import { hosted } from '../resources/engines/host.js';

export const dialect = /* @__PURE__ */ hosted(engine);
