import { compile } from '../described/index.js';
import { dialect as description } from './dialect.js';

export const dialect = /* @__PURE__ */ compile(description);
