/** What only a site with resources, or a device with queued writes, needs. */
export { createOutbox } from '../outbox/outbox.js';
export { createRecords } from '../resources/records/records.js';
export { openOutboxTables } from '../storage/outbox-tables.js';
