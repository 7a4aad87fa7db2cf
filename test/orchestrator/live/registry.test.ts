import { chmodSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  claimName,
  findLab,
  isAlive,
  registryFolder,
} from '../../../orchestrator/live/registry.js';
import { scratch } from '../../support/testbed.js';

const FACTS = { folder: '/run', directory: '/', hasContainers: false };

function useRegistry(folder = join(scratch(), 'live')) {
  vi.stubEnv('TESTBED_LIVE_DIR', folder);
  return folder;
}

afterEach(() => vi.unstubAllEnvs());

describe('the registry of live labs', () => {
  it('refuses a folder that others can enter', () => {
    useRegistry();
    chmodSync(registryFolder(), 0o750);
    expect(registryFolder).toThrow('must be your own folder');
  });

  it('refuses a link to a folder', () => {
    useRegistry();
    const link = join(scratch(), 'link');
    symlinkSync(registryFolder(), link);
    useRegistry(link);
    expect(registryFolder).toThrow('must be your own folder');
  });

  it('gives a name once, whatever its text', () => {
    useRegistry();
    const name = `../${'名'.repeat(60)}`;
    expect(claimName([name], FACTS).name).toBe(name);
    expect(claimName([name], FACTS)).toBeUndefined();
    expect(findLab().name).toBe(name);
  });

  it('does not take a later process with the same id for the lab', () => {
    useRegistry();
    const record = claimName(['lab'], FACTS);
    expect(isAlive(record)).toBe(true);
    expect(isAlive({ ...record, startTicks: '1' })).toBe(false);
  });
});
