import { engine } from '../../src/backends/postgrest/engine.js';
import { hosted } from '../resources/engines/host.js';

export const dialect = /* @__PURE__ */ hosted(engine);
