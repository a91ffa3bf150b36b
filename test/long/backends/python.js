import { fileURLToPath } from 'node:url';
import { startProgram } from './program.js';

/** Debian's packages are for its own Python, which need not be the first on the path. */
const python = process.env.LARDER_PYTHON ?? '/usr/bin/python3';

/** Runs a script in this folder that prints the port that it listens on. */
export const startPython = (name, ...args) =>
  startProgram(python, [fileURLToPath(new URL(name, import.meta.url)), ...args]);
