/** The tag makes it. */
declare const larder: import('../../../src/page/api.js').Larder;
