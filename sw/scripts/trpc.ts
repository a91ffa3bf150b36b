import { trpc } from '../../src/core/protocols/trpc/index.js';
import { callByCall, type BatchReads } from '../repositories/call-by-call.js';

export const reads: BatchReads = (parts, source) => callByCall(trpc, parts, source);
