import { afterAll } from 'vitest';
import { removeScratchFolders } from './testbed.js';

afterAll(removeScratchFolders);
