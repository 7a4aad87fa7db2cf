import { afterAll } from 'vitest';
import { removeScratchFolders } from './testbed.js';

// The tests of installing leave several whole `node_modules` to remove.
afterAll(removeScratchFolders, 120_000);
