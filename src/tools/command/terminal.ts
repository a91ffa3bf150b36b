import { bareMessage } from '../../core/hints.js';
const SYSTEM_ERRORS: Record<string, string> = {
  EACCES: 'permission denied. Change its permissions, or run the command as its owner.',
  EPERM: 'permission denied. Close any program that has it open, and check its permissions.',
  EROFS: 'the disk is read-only. Name a folder that can be written to.',
  ENOSPC: 'the disk is full. Free some space and run the command again.',
  ENOENT: 'no such file or folder. Check the path.',
  ENOTDIR: 'a part of this path is a file, not a folder. Check the path.',
};

/** What to tell the user. Only a fault in the command itself gets a stack trace. */
export function explain(error: unknown): string {
  const { message, stack, code, path } = error as NodeJS.ErrnoException;
  if (message.startsWith('[larder]')) return `[larder] ${bareMessage(message)}`;
  if (code && path) return `[larder] ${path}: ${SYSTEM_ERRORS[code] ?? message}`;
  return `[larder] ${stack}`;
}

/** File names and documents may hold control characters, which a terminal would obey. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, '\uFFFD');
