import { compileWith } from '../compile.js';
import { dialect as description } from './dialect.js';

export const dialect = /* @__PURE__ */ compileWith(description.reader, description);
