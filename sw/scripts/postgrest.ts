import { engine } from '../../src/backends/postgrest/engine.js';
import { engineBackend } from '../resources/engines/backend.js';
import type { MakeBackend } from '../resources/records/parts.js';

export const dialect: MakeBackend = (parts) => engineBackend(parts, engine);
