import { graphql } from '../../src/core/protocols/graphql/index.js';
import { callByCall, type BatchReads } from '../repositories/call-by-call.js';

export const reads: BatchReads = (parts, source) => callByCall(graphql, parts, source);
